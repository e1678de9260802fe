// What a page shows as live. Live/Frame.cs has the same types, and says more of each field.

import type { StopLossCurves } from "./chart-data.js";
import type { Book, Breakdown, Feed, FeedReport, LimitEvent, LimitStatus } from "./contract.js";

export interface ViewRequest {
  feeds?: string[];
  list?: { prefix?: string; search?: string; page?: number };
  measures?: string[];
  confidence?: number;
  orders?: string[];
  events?: boolean;
  parts?: { measures: string[]; page: number };
}

export interface Frame {
  rows: Row[];
  /** What is wrong with each measure that was left out. */
  objections: Record<string, string>;
  list?: Listing;
  books?: Row[];
  bookList?: Listing;
  tree?: Tree;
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
  /** The counts of the alarms beneath a node. */
  beneath?: Alarms;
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

export interface Tree {
  book: Book;
  /** The nodes above that the key covers. */
  above: string[];
  measure: string;
  breakdown?: Breakdown;
  /** One for each of the breakdown's parts. */
  children: Row[];
  list?: Listing;
  isByContribution: boolean;
  problem?: string;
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
  const rows = (all: Row[]) => all.map((row) => ({ ...row, limits: row.limits.map(doubted) }));
  const tree = frame.tree && { ...frame.tree, children: rows(frame.tree.children) };
  return { ...frame, isStale: true, rows: rows(frame.rows), books: frame.books && rows(frame.books), tree };
}
