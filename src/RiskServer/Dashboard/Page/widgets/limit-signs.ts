// How a limit reads, on every page.

import { type LimitStatus, real } from "../server/contract.js";
import type { ShownLimit } from "../server/frame.js";
import { type Child, h } from "./dom.js";
import { count, localMoment, percent } from "./format.js";
import { badge, bar, remark, type Tone } from "./signs.js";

/** From this share of a limit, its sign is a warning. */
const near = 0.9;

/** From the most pressing to the least. */
const states = {
  Breach: "bad",
  Unknown: "warn",
  Near: "warn",
  "No value": "plain",
  Within: "good",
} satisfies Record<string, Tone>;

/** The share of the limit in use. It means nothing unless the threshold is positive. */
function used({ value, unknown, limit: { threshold = 0 } }: LimitStatus): number | undefined {
  const share = Math.max(real(value) ?? NaN, 0) / threshold;
  return threshold > 0 && Number.isFinite(share) && !unknown ? share : undefined;
}

function state(status: LimitStatus): keyof typeof states {
  if (status.breached) return "Breach";
  if (status.unknown) return "Unknown";
  if (status.value === undefined) return "No value";
  return (used(status) ?? 0) >= near ? "Near" : "Within";
}

export function limitBadge({ status }: ShownLimit): HTMLElement {
  const [word, share] = [state(status), used(status)];
  if (share === undefined) return badge(states[word], word);
  // Rounded down, so that a limit that holds never reads as more than it is.
  return badge(states[word], `${word} · ${share < 100 ? percent(Math.floor(share * 100) / 100, 0) : "over 100×"}`);
}

export function limitBar({ status }: ShownLimit): Child {
  const share = used(status);
  return share !== undefined && bar(share, states[state(status)]);
}

/** When a breach began, as " since …". Empty for a limit that is not breached. */
export function since({ status, breachedUnixMillis: start }: ShownLimit): Child {
  if (!status.breached) return undefined;
  if (start === undefined) return ` since revision ${count(Number(status.sinceRevision ?? 0))}`;
  return [" since ", h("time", { datetime: new Date(start).toISOString() }, localMoment(start))];
}

/** The one that most needs attention. */
export function tightest(limits: ShownLimit[]): ShownLimit | undefined {
  const rank = ({ status }: ShownLimit) => Object.keys(states).indexOf(state(status));
  return limits.toSorted((a, b) => rank(a) - rank(b) || (used(b.status) ?? 0) - (used(a.status) ?? 0))[0];
}

export function limitsOn(measure: string, limits: ShownLimit[]): ShownLimit[] {
  return limits.filter(({ marks }) => marks.includes(measure));
}

export function limitsSummary(limits: ShownLimit[]): Child {
  const limit = tightest(limits);
  if (!limit) return remark("No limit");
  const name = h("bdi", {}, limit.status.limit.name);
  return [limitBadge(limit), remark(name, since(limit), limits.length > 1 && `, and ${limits.length - 1} more`)];
}

/** Such as "2 in breach" and "1 unknown", for the tab's title. */
export function alarmWords(breached: number, unknown: number): (string | false)[] {
  return [breached > 0 && `${count(breached)} in breach`, unknown > 0 && `${count(unknown)} unknown`];
}
