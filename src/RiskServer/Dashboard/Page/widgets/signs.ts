// Small signs of a state or a size. Each has a shape or a word as well as a colour.

import { type Child, h, svg } from "./dom.js";

export type Tone = "good" | "warn" | "bad" | "plain";

const shapes = {
  good: "M3.5 8.5l3 3 6-7",
  warn: "M8 2.5l6 11H2zM8 7v3",
  bad: "M4 4l8 8M12 4l-8 8",
  plain: "M4 8h8",
  remove: "M4.5 4.5l7 7M11.5 4.5l-7 7",
  swap: "M3 5.5h10l-2.5-2.5M13 10.5H3l2.5 2.5",
};

export function icon(shape: keyof typeof shapes): SVGElement {
  return svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: shapes[shape] }));
}

export function badge(tone: Tone, text: string): HTMLElement {
  return h("span", { class: `badge ${tone}` }, icon(tone), text);
}

/** A bar filled to a share of its length. The number that it draws must stand beside it. */
export function bar(share: number, tone: Tone = "plain"): SVGElement {
  const width = `${Math.min(Math.max(share || 0, 0), 1) * 100}%`;
  return svg(
    "svg",
    { class: `bar ${tone}`, "aria-hidden": "true" },
    svg("rect", { class: "track", width: "100%", height: "100%", rx: 3 }),
    svg("rect", { class: "fill", width, height: "100%", rx: 3 }),
  );
}

/** A sentence in place of content, or below it. */
export function remark(...content: Child[]): HTMLElement {
  return h("p", { class: "remark" }, content);
}

export function problem(message: string): HTMLElement {
  return h("p", { class: "problem" }, icon("warn"), h("span", {}, message));
}

export function banner(tone: Tone, ...content: Child[]): HTMLElement {
  return h("p", { class: `banner ${tone}` }, icon("warn"), h("span", {}, content));
}

/** A command to copy. */
export function command(text: string): HTMLElement {
  return h("pre", { class: "command" }, h("code", {}, text));
}

/** A word quoted for a POSIX shell, so that a pasted command cannot run part of a feed's name. */
export function shellWord(word: string): string {
  return /^[\w./@:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
