// The fields of protos/riskgrpc/v1/risk.proto that the page reads, in the proto3 JSON mapping: a field at its default
// is left out, and a 64-bit integer is a string.

/** JSON has no infinite numbers. */
export type Real = number | "Infinity" | "-Infinity";
type Integer = string;

export function real(value: Real | undefined): number | undefined {
  return value === undefined ? undefined : Number(value);
}

export function millis(unixNanos: Integer | undefined): number | undefined {
  return unixNanos === undefined ? undefined : Number(BigInt(unixNanos) / 1_000_000n);
}

export interface Rejection {
  code: number;
  message: string;
}

export interface FeedSettings {
  windowCount?: Integer;
  windowDuration?: string;
  inMemory?: boolean;
  halfLife?: number;
  significantDigits?: number;
}

export interface Feed {
  name: string;
  feedId: string;
  settings?: FeedSettings;
  count?: Integer;
  total?: Integer;
  revision?: Integer;
}

export interface FeedReport {
  feed: string;
  /** Absent while the feed does not exist. */
  feedId?: string;
  count?: Integer;
  total?: Integer;
  revision?: Integer;
  late?: Integer;
  newestTimeUnixNanos?: Integer;
  estimates?: Estimate[];
  effectiveCount?: number;
  pending?: Integer;
  waitingFor?: string[];
}

export interface Estimate {
  measure: string;
  value?: Real;
  lower?: Real;
  upper?: Real;
  note?: string;
  fits?: ModelFit[];
}

export interface ModelFit {
  model: string;
  parameters?: Record<string, Real>;
  firstIndex?: Integer;
  lastIndex?: Integer;
  firstTimeUnixNanos?: Integer;
  lastTimeUnixNanos?: Integer;
}

export interface Dominance {
  comparison: { first: string; second: string; order: string };
  verdict?: "VERDICT_FIRST_LESS_RISKY" | "VERDICT_SECOND_LESS_RISKY" | "VERDICT_EQUAL" | "VERDICT_NEITHER";
  againstFirst?: Witness;
  againstSecond?: Witness;
  note?: string;
}

export interface Witness {
  threshold?: Real;
  moment?: number;
  first?: Real;
  second?: Real;
}

export interface Explanation {
  value?: Real;
  scenarios?: Scenario[];
  penalty?: Real;
  note?: string;
  scenarioCount?: Integer;
}

export interface Scenario {
  index?: Integer;
  loss?: number;
  weight?: number;
  timeUnixNanos?: Integer;
  state?: string;
}

export interface Backtest {
  forecasts?: number;
  exceptions?: number;
  zone: "green" | "amber" | "red";
  kupiec?: TestResult;
  christoffersen?: TestResult;
  acerbiSzekelyZ2?: Real;
  acerbiSzekelyPValue?: number;
  recentForecasts?: number;
  recentExceptions?: number;
  recentZone: Backtest["zone"];
  /** Oldest first. */
  exceedances?: { index?: Integer; timeUnixNanos?: Integer }[];
  eValue?: Real;
  alertLevel?: number;
  note?: string;
}

export interface TestResult {
  statistic?: Real;
  pValue?: number;
}

export interface Limit {
  name: string;
  measure: string;
  threshold?: number;
}

export interface LimitStatus {
  feed: string;
  limit: Limit;
  breached?: boolean;
  /** Then `breached` is only what was last known. */
  unknown?: boolean;
  value?: Real;
  note?: string;
  sinceRevision?: Integer;
}

export interface LimitEvent {
  revision?: Integer;
  limit: Limit;
  kind: "LIMIT_EVENT_KIND_BREACH" | "LIMIT_EVENT_KIND_RECOVERY" | "LIMIT_EVENT_KIND_REMOVED";
  value?: Real;
  timeUnixNanos: Integer;
  cause?: "CAUSE_SAMPLES" | "CAUSE_AMENDMENT" | "CAUSE_LIMIT_CHANGED" | "CAUSE_SETTINGS";
  key?: string;
}

export interface Book {
  name: string;
  settings?: { timeline?: { interval?: string }; scenarioSet?: { id: string } };
  staged?: { id: string };
  unstagedCount?: Integer;
}

export interface Breakdown {
  value?: Real;
  parts?: Part[];
  diversification?: Real;
  penalty?: Real;
  note?: string;
}

export interface Part {
  name: string;
  contribution?: Real;
  incremental?: Real;
  isPosition?: boolean;
  positionCount?: Integer;
}
