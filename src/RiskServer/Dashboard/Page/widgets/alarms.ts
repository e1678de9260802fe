import { real } from "../server/contract.js";
import type { Alarms, ShownLimit } from "../server/frame.js";
import { linkToFeed } from "../view.js";
import { type Child, h } from "./dom.js";
import { amount, count, counted, exact } from "./format.js";
import { limitBadge, since } from "./limit-signs.js";
import { remark } from "./signs.js";
import { scrolling } from "./table.js";

/** The breached and unknown limits of many feeds, each with a link to its own. */
export function alarmList(alarms: Alarms | undefined, where = ""): Child {
  if (!alarms || alarms.limits.length === 0) return undefined;
  const { limits, breached, unknown } = alarms;
  const heading = [
    breached > 0 && `${counted(breached, "limit")} breached`,
    unknown > 0 && `${counted(unknown, "limit")} unknown`,
  ];
  return h(
    "section",
    { id: "alarms", class: `panel spaced ${breached > 0 ? "bad" : "warn"}`, "aria-labelledby": "alarms-title" },
    h("h2", { id: "alarms-title" }, heading.filter(Boolean).join(", "), where),
    scrolling("Limits that need attention", h("ul", {}, limits.map(alarm))),
    limits.length < breached + unknown &&
      remark(`These are the first ${count(limits.length)}. riskgrpc limits list --prefix gives them all.`),
  );
}

function alarm(shown: ShownLimit): HTMLElement {
  const { feed, limit, value, unknown, note } = shown.status;
  const standing = unknown ? note : `${amount(real(value))} against ${exact(limit.threshold ?? 0)}`;
  return h(
    "li",
    { "data-key": JSON.stringify([feed, limit.name]) },
    h("a", { href: linkToFeed(feed) }, h("bdi", {}, feed)),
    h("span", {}, limitBadge(shown)),
    h("span", {}, h("bdi", {}, limit.name), since(shown)),
    remark(standing),
  );
}
