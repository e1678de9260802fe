// Keeps a page's frames coming, and says "Live" only while the latest is known to be recent.

import { byId, h, patch } from "../widgets/dom.js";
import { clock, count } from "../widgets/format.js";
import { badge, banner, type Tone } from "../widgets/signs.js";
import { emptyFrame, type Frame, stale, type ViewRequest } from "./frame.js";
import { Locked, Outage, pause } from "./pacing.js";
import { Refusal } from "./requests.js";
import { answers } from "./stream.js";

/** Raises "locked", with the server's reason as its detail, when the server asks for a key. */
export const connection = new EventTarget();

/** A frame that the page asked for longer ago than this is not live. */
const liveMillis = 4000;

let confirmedAt = Date.now();
let isLost = false;
let title = "";
let titleWarning = "";

/**
 * Draws `first` now, then each frame of the view, and a stale copy of the latest when the server stops answering.
 * `first` is what the page may go on showing of its previous view.
 */
export function follow(view: ViewRequest, signal: AbortSignal, draw: (frame: Frame) => void, first = emptyFrame) {
  let latest = first;
  const show = (frame: Frame) => draw((latest = frame));
  const lose = (reason = "") => {
    showLost(reason);
    if (!latest.isStale) show(stale(latest));
  };
  const watchdog = setInterval(() => !isLost && Date.now() - confirmedAt > liveMillis && lose(), 250);
  signal.addEventListener("abort", () => clearInterval(watchdog));
  show(first);
  void keepUp();

  async function keepUp(): Promise<void> {
    while (!signal.aborted) {
      try {
        for await (const { frame, askedAt } of answers(view, signal)) {
          // An answer that took this long may have been read before a stall.
          if (Date.now() - askedAt > liveMillis) continue;
          confirmedAt = askedAt;
          showReached(frame);
          show(frame);
        }
      } catch (error) {
        if (signal.aborted) return;
        if (error instanceof Locked) {
          connection.dispatchEvent(new CustomEvent("locked", { detail: error.message }));
        } else if (error instanceof Refusal) {
          confirmedAt = Date.now();
          render("plain", "Refused");
          show({ ...emptyFrame, problem: error.message });
        } else if (error instanceof Outage) {
          lose(error.message);
        } else {
          console.error(error);
          lose("The dashboard met an error of its own.");
        }
        await pause(2000, signal);
      }
    }
  }
}

export function showLocked(): void {
  render("plain", "Locked");
}

/** Names the tab. While the page is not live, the name says that first. */
export function setTitle(...parts: (string | false)[]): void {
  title = [...parts, "RiskGrpc"].filter(Boolean).join(" · ");
  document.title = titleWarning + title;
}

function showReached({ secondsBehind, problem, rows }: Frame): void {
  if (problem || rows.some((row) => row.problem)) {
    render("warn", "Incomplete");
  } else if (secondsBehind) {
    const heading = h("strong", {}, `Behind by ${count(secondsBehind)} s.`);
    render("warn", "Behind", banner("warn", heading, " The server answers, but some values below are that old."));
  } else {
    render("good", "Live");
  }
}

function showLost(reason: string): void {
  const heading = h("strong", {}, `Disconnected since ${clock(confirmedAt)}.`);
  render("bad", "Disconnected", banner("bad", heading, " The values below are out of date. Trying again… ", reason));
}

function render(tone: Tone, word: string, notice?: HTMLElement): void {
  isLost = tone === "bad";
  titleWarning = isLost || tone === "warn" ? `${word} · ` : "";
  document.title = titleWarning + title;
  patch(byId("connection"), badge(tone, word));
  patch(byId("outage"), notice);
  byId("page").classList.toggle("stale", isLost);
}
