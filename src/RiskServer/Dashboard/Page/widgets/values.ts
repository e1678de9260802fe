// How a feed's values and settings read, on every page.

import { type Estimate, type FeedSettings, millis, type ModelFit, real } from "../server/contract.js";
import type { Frame, Row } from "../server/frame.js";
import { key } from "../server/key.js";
import { type Child, h } from "./dom.js";
import { absent, amount, count, counted, duration, exact, moment } from "./format.js";
import { banner, command, remark, shellWord } from "./signs.js";

export function estimateOf({ report }: Row, measure: string): Estimate | undefined {
  return report?.estimates?.find((estimate) => estimate.measure === measure);
}

/** Numbers the notes of a table's values, so that each is printed once, below it. */
export class Footnotes {
  readonly #notes: string[] = [];

  value(estimate: Estimate | undefined): Child {
    const value = real(estimate?.value);
    const figure = h("strong", { title: value?.toString() }, estimate ? amount(value) : absent);
    const note = [estimate?.note, ...(estimate?.fits ?? []).map(describeFit)].filter(Boolean).join("; ");
    if (!note) return figure;
    if (!this.#notes.includes(note)) this.#notes.push(note);
    return [h("sup", { title: note }, `[${this.#notes.indexOf(note) + 1}] `), figure];
  }

  /** Call it after the values. */
  list(): HTMLElement[] {
    return this.#notes.map((note, index) => remark(`[${index + 1}] ${note}`));
  }
}

/** What a model fitted or chose, such as "gpd_tail: excesses 109, xi 0.49700". */
export function describeFit(fit: ModelFit): string {
  const [from, to] = [fit.firstTimeUnixNanos, fit.lastTimeUnixNanos].map(millis);
  const period =
    from !== undefined && to !== undefined
      ? `${moment(from)} to ${moment(to)}`
      : fit.firstIndex && `samples ${count(Number(fit.firstIndex))} to ${count(Number(fit.lastIndex))}`;
  const parameters = Object.entries(fit.parameters ?? {}).map(
    ([name, value]) => `${name} ${name === "excesses" ? count(Number(value)) : amount(real(value))}`,
  );
  return `${fit.model}: ${[period, ...parameters].filter(Boolean).join(", ")}`;
}

/** How many equal samples a window's weights are worth, where that is not its count. */
export function effectiveCount({ report }: Row): string | undefined {
  const [worth, samples] = [report?.effectiveCount ?? 0, Number(report?.count ?? 0)];
  return worth > 0 && Math.abs(worth - samples) >= 0.05 ? exact(Number(worth.toFixed(worth < 100 ? 1 : 0))) : undefined;
}

export function describeSettings(settings: FeedSettings = {}): string {
  const windowCount = Number(settings.windowCount ?? 0);
  const kept = [
    windowCount > 0 && `the last ${counted(windowCount, "sample")}`,
    settings.windowDuration && `the last ${duration(parseFloat(settings.windowDuration))}`,
  ].filter(Boolean);
  const manner = [
    kept.length > 0 && `keeps ${kept.join(" within ")}`,
    settings.halfLife && `half-life ${exact(settings.halfLife)}`,
    settings.significantDigits && counted(settings.significantDigits, "significant digit"),
  ].filter(Boolean);
  const text = `${manner.join(", ") || "keeps every sample"}${settings.inMemory ? ", in memory" : ""}`;
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** What the server would not or could not do for a frame. */
export function refusalBanners({ objections, problem }: Frame, ...others: (string | undefined)[]): Child {
  const measures = Object.entries(objections).map(([measure, objection]) => `${measure} is left out: ${objection}`);
  return [...new Set([problem, ...others, ...measures])].map((text) => text && banner("warn", text));
}

/** A command of the tool's, for this server. */
export function toolCommand(words: string, { grpcPort }: Frame): HTMLElement {
  const server = grpcPort ? `${location.protocol}//${location.hostname}:${grpcPort}` : location.origin;
  return command(`riskgrpc ${words} --server ${shellWord(server)}`);
}

/** What to do when there is nothing to show. */
export function howToPush(feed: string, frame: Frame): Child {
  const body = JSON.stringify({ batches: [{ feed, losses: [1.5, -0.3, 4.2] }] });
  const address = shellWord(new URL("v1/append", location.href).href);
  const authorization = '-H "Authorization: Bearer $RISKGRPC_KEY" ';
  return [
    remark("A loss is positive, a profit negative. Push a file:"),
    toolCommand(`push losses.csv --feed ${shellWord(feed)}`, frame),
    remark("Or a few losses over HTTP:"),
    command(`curl ${address} ${key.get() ? authorization : ""}--json ${shellWord(body)}`),
    remark("They appear here as they arrive."),
  ];
}
