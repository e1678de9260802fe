// The answers of the routes under dashboard/data, which are private to this page. Data/PageData.cs makes them.

import type { Dominance, Estimate, Real } from "./contract.js";

export interface Histogram {
  bins: Bin[];
  /** The shares of the law beyond the bins. */
  below: number;
  above: number;
  min: number;
  max: number;
  marks: { measure: string; value: number }[];
}

/** The share of the law with `from` < loss ≤ `to`. */
export interface Bin {
  from: number;
  to: number;
  share: number;
}

export interface StopLossCurves {
  degree: number;
  points: StopLossPoint[];
  /** One for each order asked; the curves are those of the first. */
  dominance: Dominance[];
  /** For each side, a threshold among the points at which its curve is the higher, if the verdict rests on one. */
  marked: (number | null)[];
}

export interface StopLossPoint {
  threshold: number;
  first: number;
  second: number;
}

export interface StateValues {
  /** The heaviest, by name. */
  states: StateRow[];
  count: number;
}

export interface StateRow {
  name: string;
  share: number;
  estimates: Estimate[];
}

export interface RollingHistory {
  points: RollingPoint[];
  /** The samples from one point to the next. */
  stride: number;
}

export interface RollingPoint {
  index: number;
  unixMillis?: number;
  /** The largest loss since the point before. */
  worstLoss?: number;
  values: (Real | null)[];
}

export interface Suggestion {
  measure: string;
  summary: string;
}
