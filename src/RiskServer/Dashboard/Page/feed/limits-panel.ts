import { type LimitEvent, millis, real } from "../server/contract.js";
import type { Frame, Row, ShownLimit } from "../server/frame.js";
import { type Child, h, patch } from "../widgets/dom.js";
import { amount, count, counted, exact, localMoment } from "../widgets/format.js";
import { limitBadge, limitBar, since } from "../widgets/limit-signs.js";
import { Panel } from "../widgets/panel.js";
import { icon, remark, shellWord, type Tone } from "../widgets/signs.js";
import { toolCommand } from "../widgets/values.js";

const kinds: Record<LimitEvent["kind"], [Tone, string]> = {
  LIMIT_EVENT_KIND_BREACH: ["bad", "breached"],
  LIMIT_EVENT_KIND_RECOVERY: ["good", "recovered"],
  LIMIT_EVENT_KIND_REMOVED: ["plain", "removed"],
};

const causes: Record<NonNullable<LimitEvent["cause"]>, string> = {
  CAUSE_SAMPLES: "samples sent",
  CAUSE_AMENDMENT: "samples amended",
  CAUSE_LIMIT_CHANGED: "limit changed",
  CAUSE_SETTINGS: "window changed or book rolled",
};

/** How much of each limit is in use, and the latest breaches and recoveries. */
export class LimitsPanel {
  readonly #content = h("div", { class: "spaced" });
  readonly panel = new Panel("limits", "Limits", this.#content);

  draw({ name, limits }: Row, frame: Frame): void {
    const events = (frame.events ?? []).toReversed().map(eventRow);
    const setLimit = toolCommand(`limits set ${shellWord(name)} 'es(0.975)' 100`, frame);
    this.panel.caption(limits.length > 0 ? `${counted(limits.length, "limit")}, ${summary(limits)}` : "None set");
    patch(
      this.#content,
      limits.length > 0
        ? h("ul", { class: "spaced" }, limits.map(limitRow))
        : [remark("A limit is checked after every push. To set one:"), setLimit],
      events.length > 0 && h("div", {}, h("h3", {}, "Latest events"), h("ol", { class: "events" }, events)),
    );
  }
}

function summary(limits: ShownLimit[]): string {
  const breached = limits.filter(({ status }) => status.breached).length;
  const unknown = limits.filter(({ status }) => status.unknown && !status.breached).length;
  const parts = [breached > 0 && `${count(breached)} breached`, unknown > 0 && `${count(unknown)} unknown`];
  return parts.filter(Boolean).join(", ") || "none breached";
}

function limitRow(shown: ShownLimit): HTMLElement {
  const { limit, value, breached, note } = shown.status;
  const named = limit.name !== limit.measure;
  const standing = `${amount(real(value))} against ${exact(limit.threshold ?? 0)}`;
  return h(
    "li",
    { class: "limit" },
    h("div", { class: "line" }, h(named ? "strong" : "code", {}, h("bdi", {}, limit.name)), limitBadge(shown)),
    limitBar(shown),
    remark(named && [h("code", {}, limit.measure), " "], standing, breached && [", breached", since(shown)]),
    (value === undefined || shown.status.unknown) && remark(note),
  );
}

// New samples are the usual cause, and are named only along with their key.
function causeOf({ kind, limit, cause, key }: LimitEvent): Child {
  if (!cause || (cause === "CAUSE_SAMPLES" && !key)) {
    return null;
  }
  const moved = cause === "CAUSE_LIMIT_CHANGED" && kind !== "LIMIT_EVENT_KIND_REMOVED";
  const threshold = moved && ` to ${exact(limit.threshold ?? 0)}`;
  return [` (${causes[cause]}`, threshold, key && [" by key ", h("bdi", {}, key)], ")"];
}

function eventRow(event: LimitEvent): HTMLElement {
  const { limit, kind, value, revision, timeUnixNanos, cause } = event;
  const [usualTone, verb] = kinds[kind];
  // The risk has not fallen when its limit is raised.
  const tone = kind === "LIMIT_EVENT_KIND_RECOVERY" && cause === "CAUSE_LIMIT_CHANGED" ? "warn" : usualTone;
  const time = millis(timeUnixNanos)!;
  const datetime = new Date(time).toISOString();
  const text = `${limit.name} ${verb}${value === undefined ? "" : ` at ${amount(real(value))}`}`;
  return h(
    "li",
    { class: `line ${tone}`, title: `Revision ${count(Number(revision))}, ${datetime}` },
    h("span", {}, icon(tone), h("span", {}, text, causeOf(event))),
    h("time", { datetime }, localMoment(time)),
  );
}
