// The calls that the page makes beside its frames. Those under v1 are the public API.

import type { Histogram, RollingHistory, StateValues, Suggestion } from "./chart-data.js";
import type { Backtest, Explanation } from "./contract.js";
import { call, file } from "./requests.js";

export const api = {
  backtest(feed: string, window: number, level: number, signal: AbortSignal): Promise<Backtest> {
    return call("v1/backtest", { feed, window, level }, signal);
  },

  explain(feed: string, measure: string, top: number, signal: AbortSignal): Promise<Explanation> {
    return call("v1/explain", { feed, measure, top }, signal);
  },

  catalogue(signal: AbortSignal): Promise<Suggestion[]> {
    return call("dashboard/data/catalogue", {}, signal);
  },

  /** What is wrong with a measure, if anything. */
  async checkMeasure(measure: string, signal: AbortSignal): Promise<string | undefined> {
    return (await call<{ objection?: string }>("dashboard/data/check", { measures: [measure] }, signal)).objection;
  },

  /** The first feeds whose names contain the text. */
  names(search: string, signal: AbortSignal): Promise<string[]> {
    return call(`dashboard/data/names?${new URLSearchParams({ search })}`, {}, signal);
  },

  histogram(feed: string, measures: string[], signal: AbortSignal): Promise<Histogram> {
    return call("dashboard/data/histogram", { feeds: [feed], measures }, signal);
  },

  states(feed: string, measures: string[], signal: AbortSignal): Promise<StateValues> {
    return call("dashboard/data/states", { feeds: [feed], measures }, signal);
  },

  rollingCsv(feed: string, measures: string[], window: number, signal: AbortSignal): Promise<Blob> {
    return file(`dashboard/data/rolling?window=${window}`, { feeds: [feed], measures }, signal);
  },

  history(feed: string, measures: string[], window: number, signal: AbortSignal): Promise<RollingHistory> {
    return call(`dashboard/data/history?window=${window}`, { feeds: [feed], measures }, signal);
  },
};
