import type { Row } from "../server/frame.js";
import type { Changes } from "../server/pacing.js";
import type { View } from "../view.js";

/** The feed in view, as the page last heard of it. Panels read it when `changes` wakes them. */
export interface Subject {
  readonly view: View;
  /** Aborts when the view changes, or the feed is deleted. */
  readonly signal: AbortSignal;
  readonly changes: Changes;
  row: Row;
  /** The view's measures that the server refused. */
  refused: string[];
}

export function validMeasures({ view, refused }: Subject): string[] {
  return view.measures.filter((measure) => !refused.includes(measure));
}

export function sampleCount({ row }: Subject): number {
  return Number(row.feed?.count ?? 0);
}

/** Whether the samples have an order, which a history and a backtest need. */
export function isOrdered({ row }: Subject): boolean {
  return !row.feed?.settings?.significantDigits;
}

/** The measures to list scenarios and parts for, the best first. */
export function toExplain(chosen: string, measures: string[]): [string, ...string[]] {
  const [first = "es(0.975)", ...others] = [...measures.filter((measure) => /^\s*es\s*\(/i.test(measure)), "es(0.975)"];
  return chosen ? [chosen] : [first, ...others];
}
