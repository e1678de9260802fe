import { api } from "../server/api.js";
import type { Bin, Histogram } from "../server/chart-data.js";
import type { View } from "../view.js";
import { Chart, marks, spanning, xAxis, yAxis } from "../widgets/chart.js";
import { choice } from "../widgets/choices.js";
import { h, patch } from "../widgets/dom.js";
import { amount, exact, percent, tick } from "../widgets/format.js";
import { legendEntry, resolve, stroke } from "../widgets/palette.js";
import { Panel } from "../widgets/panel.js";
import { type Subject, validMeasures } from "./subject.js";

const kinds = [
  { pattern: /^\s*var\s*\(/i, usual: "var(0.99)" },
  { pattern: /^\s*(es|cvar|avar|tvar)\s*\(/i, usual: "es(0.975)" },
];

/** The law of the losses, with the view's first VaR and ES marked. */
export class HistogramPanel {
  readonly #chart = new Chart("histogram");
  readonly #scales = h("div", { class: "choices" });
  readonly panel = new Panel("histogram", "Loss distribution", this.#chart.element, this.#scales);

  show(subject: Subject): void {
    const { view, signal, changes } = subject;
    patch(this.#scales, choice("Linear", !view.log, { log: false }), choice("Log", view.log, { log: true }));
    const marked = () =>
      kinds.map(({ pattern, usual }) => validMeasures(subject).find((m) => pattern.test(m)) ?? usual);
    this.panel.follow(
      changes,
      () => api.histogram(view.feed, marked(), signal),
      (histogram) => this.#draw(view, histogram),
    );
  }

  #draw(view: View, histogram: Histogram): void {
    const { bins, below, above, min, max } = histogram;
    if (bins.length === 0) {
      this.panel.caption("No sample has weight.");
      this.#chart.clear();
      return;
    }
    const outside = below + above > 0 ? `; ${percent(below + above, 2)} lies off the chart` : "";
    this.panel.caption(`Losses from ${amount(min)} to ${amount(max)}${outside}`);

    const styles = [...new Set([...view.measures, ...histogram.marks.map((mark) => mark.measure)])];
    const rules = histogram.marks
      .toSorted((a, b) => a.value - b.value)
      .map(({ measure, value }, rank) => ({
        at: { xAxis: value },
        text: measure,
        stroke: stroke(styles.indexOf(measure)),
        // VaR and ES stand close together, so their names go on opposite sides.
        label: { position: rank === 0 ? "insideEndTop" : "insideEndBottom" },
        legend: `${measure} ${amount(value)}`,
      }));
    const tailFrom = histogram.marks[0]?.value ?? Infinity;
    const scale = view.log ? logarithmic(bins) : linear;

    this.#chart.draw<Bin>({
      summary: `Histogram of losses, with ${rules.map((rule) => rule.legend).join(" and ")}`,
      legend: rules.map((rule) => legendEntry(rule.legend, rule.stroke)),
      points: bins,
      columns: [
        { title: "Loss above", cell: (bin) => exact(bin.from) },
        { title: "Up to", cell: (bin) => exact(bin.to) },
        { title: "Share", cell: (bin) => percent(bin.share, 2) },
      ],
      option: () => ({
        xAxis: xAxis("Loss", { containShape: false, ...spanning(bins[0]!.from, bins.at(-1)!.to) }),
        yAxis: yAxis({ scale: false, ...scale.axis }, (height) => `${tick(100 * scale.share(height))}%`),
        series: [
          {
            type: "bar",
            barWidth: "86%",
            data: bins.map((bin) => ({
              value: [(bin.from + bin.to) / 2, scale.height(bin.share)],
              // One sample in the tail must not vanish beside thousands in the middle.
              itemStyle: bin.share > 0 ? { color: resolve(bin.to > tailFrom ? "series-0" : "bar") } : { opacity: 0 },
            })),
            barMinHeight: 2,
            emphasis: { disabled: true },
            markLine: marks(rules),
          },
        ],
      }),
    });
  }
}

const linear = { height: (share: number) => share, share: (height: number) => height, axis: {} };

/** Heights in decades above a floor that lies under the smallest bar. */
function logarithmic(bins: Bin[]): typeof linear {
  const least = Math.min(...bins.map((bin) => bin.share || 1));
  const floor = Math.max(Math.floor(Math.log10(least / 1.5)), -9);
  return {
    height: (share) => Math.max(Math.log10(share) - floor, 0),
    share: (height) => 10 ** (height + floor),
    axis: { interval: 1, max: ({ max }: { max: number }) => Math.ceil(max) },
  };
}
