import { real } from "../server/contract.js";
import { h } from "../widgets/dom.js";
import { amount, exact } from "../widgets/format.js";
import { limitBadge, limitsOn, tightest } from "../widgets/limit-signs.js";
import { removeMeasure } from "../widgets/measure-form.js";
import { stroke, swatch } from "../widgets/palette.js";
import { remark } from "../widgets/signs.js";
import { describeFit, estimateOf } from "../widgets/values.js";
import type { Subject } from "./subject.js";

export const confidence = 0.95;

/** One large figure for each measure, with its interval, its limit and its note. */
export function tiles({ view, row }: Subject): HTMLElement[] {
  return view.measures.map((measure, index) => {
    const estimate = estimateOf(row, measure);
    const [value, lower, upper] = [estimate?.value, estimate?.lower, estimate?.upper].map(real);
    const limit = tightest(limitsOn(measure, row.limits));
    return h(
      "li",
      { class: `panel tile ${limit?.status.breached ? "bad" : ""}`, "data-key": measure },
      h("header", {}, swatch(stroke(index)), h("code", {}, measure), removeMeasure(measure)),
      h(
        "p",
        { class: "figure" },
        h("strong", { title: value?.toString() }, amount(value)),
        limit && h("span", { title: `Limit ${exact(limit.status.limit.threshold ?? 0)}` }, limitBadge(limit)),
      ),
      (lower ?? upper) !== undefined && remark(`${amount(lower)} to ${amount(upper)}`),
      estimate?.note && remark(estimate.note),
      estimate?.fits?.map((fit) => remark(describeFit(fit))),
    );
  });
}
