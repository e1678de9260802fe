// What a page shows as live. Live/Frame.cs has the same types, and says more of each field.

import type { StopLossCurves } from "./chart-data.js";
import type { Feed, FeedReport, LimitEvent, LimitStatus } from "./contract.js";

export interface ViewRequest {
  feeds?: string[];
  list?: { prefix?: string; search?: string; page?: number };
  measures?: string[];
  confidence?: number;
  orders?: string[];
  events?: boolean;
}

export interface Frame {
  rows: Row[];
  /** What is wrong with each measure that was left out. */
  objections: Record<string, string>;
  list?: Listing;
  alarms?: Alarms;
  /** Oldest first. */
  events?: LimitEvent[];
  comparison?: StopLossCurves;
  problem?: string;
  secondsBehind?: number;
  grpcPort?: number;
  /** Set by the page, on the last frame before the server stopped answering. */
  isStale?: boolean;
}

export interface Row {
  name: string;
  limits: ShownLimit[];
  feed?: Feed;
  isMissing: boolean;
  report?: FeedReport;
  /** Changes with any other feed that a measure names. */
  references?: string;
  problem?: string;
  secondsBehind?: number;
}

export interface ShownLimit {
  status: LimitStatus;
  /** The view's measures that are the limit's. */
  marks: string[];
  breachedUnixMillis?: number;
}

export interface Listing {
  page: number;
  pages: number;
  matches: number;
  total: number;
}

export interface Alarms {
  limits: ShownLimit[];
  breached: number;
  unknown: number;
}

export const emptyFrame: Frame = { rows: [], objections: {} };

/** The same frame, in which no limit is known to hold any more. */
export function stale(frame: Frame): Frame {
  const note = "The server is not answering.";
  const doubted = (limit: ShownLimit) => ({ ...limit, status: { ...limit.status, unknown: true, note } });
  return { ...frame, isStale: true, rows: frame.rows.map((row) => ({ ...row, limits: row.limits.map(doubted) })) };
}
