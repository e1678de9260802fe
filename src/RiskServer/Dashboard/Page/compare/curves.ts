import type { StopLossCurves, StopLossPoint } from "../server/chart-data.js";
import { Chart, line, marks, spanning, xAxis, yAxis } from "../widgets/chart.js";
import { type Child, h } from "../widgets/dom.js";
import { amount } from "../widgets/format.js";
import { legendEntry, resolve, type Stroke, stroke } from "../widgets/palette.js";
import { Panel } from "../widgets/panel.js";
import type { Column } from "../widgets/table.js";
import { curveName, type Objection, objections } from "./orders.js";

const gapStroke: Stroke = { colour: "text", dash: [] };

/** Two feeds' stop-loss curves, and their gap, where a narrow crossing shows. Witnesses are marked on both. */
export class Curves {
  readonly #curves = new Chart("curves");
  readonly #gap = new Chart("gap");
  readonly panels = [
    new Panel("curves", "Stop-loss curves", this.#curves.element),
    new Panel("gap", "The gap between them", this.#gap.element),
  ] as const;

  draw(curves: StopLossCurves | undefined): void {
    const [curvesPanel, gapPanel] = this.panels;
    this.panels.forEach((panel) => (panel.element.hidden = !curves?.points.length));
    if (!curves?.points.length) return;

    const { degree, points, dominance } = curves;
    const { first, second } = dominance[0]!.comparison;
    const placed = objections(dominance[0]!).map((objection) => ({
      ...objection,
      point: points.find((point) => point.threshold === curves.marked[objection.side]),
    }));
    const witnesses = placed.flatMap(({ point, ...objection }) => (point ? [{ ...objection, point }] : []));
    const remarks = () => placed.map((objection) => remarkOn(objection, objection.point !== undefined));
    const threshold: Column<StopLossPoint> = { title: "Threshold t", cell: (point) => amount(point.threshold) };
    const gap = (point: StopLossPoint) => point.first - point.second;
    const step = degree === 0 && "end";
    const span = () => xAxis("Threshold t", spanning(points[0]!.threshold, points.at(-1)!.threshold));
    const leftmost = Math.min(...witnesses.map(({ point }) => point.threshold));

    // A lettered rule at each witness, with a dot where it meets the curve. The letters lean away from each other.
    const marked = (height: (point: StopLossPoint, side: number) => number) => ({
      type: "scatter",
      z: 6,
      symbol: "diamond",
      symbolSize: 11,
      tooltip: { show: false },
      data: witnesses.map(({ side, point }) => ({
        value: [point.threshold, height(point, side)],
        itemStyle: { color: resolve(stroke(side).colour), borderColor: resolve("surface"), opacity: 1 },
      })),
      markLine: marks(
        witnesses.map(({ letter, side, point }) => ({
          at: { xAxis: point.threshold },
          text: letter,
          stroke: { colour: stroke(side).colour, dash: [2, 3] },
          label: { position: "end", distance: 0, offset: [point.threshold === leftmost ? -4 : 4, 0] },
        })),
      ),
    });

    const isWhole = witnesses.length === placed.length;
    const rule = isWhole && " A feed is the less risky only if its curve is nowhere above the other's.";
    curvesPanel.caption(`${curveName(degree)}.`, rule, remarks());
    this.#curves.draw<StopLossPoint>({
      summary: `${curveName(degree)} of ${first} and ${second}`,
      legend: [legendEntry(first, stroke(0)), legendEntry(second, stroke(1))],
      points,
      columns: [
        threshold,
        { title: first, cell: (point) => amount(point.first) },
        { title: second, cell: (point) => amount(point.second) },
      ],
      option: () => ({
        xAxis: span(),
        yAxis: yAxis({ scale: false }),
        series: [
          line(
            stroke(0),
            points.map((point) => [point.threshold, point.first]),
            { step },
          ),
          line(
            stroke(1),
            points.map((point) => [point.threshold, point.second]),
            { step },
          ),
          marked((point, side) => (side === 0 ? point.first : point.second)),
        ],
      }),
    });

    gapPanel.caption(`Above zero ${first} is the riskier, below it ${second}.`, !isWhole && remarks());
    this.#gap.draw<StopLossPoint>({
      summary: `${curveName(degree)} of ${first} minus that of ${second}`,
      legend: legendEntry(`${first} minus ${second}`, gapStroke),
      points,
      columns: [threshold, { title: "Gap", cell: (point) => amount(gap(point)) }],
      option: () => ({
        xAxis: span(),
        yAxis: yAxis({ scale: false }),
        series: [
          line(
            gapStroke,
            points.map((point) => [point.threshold, gap(point)]),
            {
              step,
              areaStyle: { color: resolve("bar"), opacity: 0.35 },
            },
          ),
          marked(gap),
        ],
      }),
    });
  }
}

/** What the chart alone would not tell of a witness. */
function remarkOn({ letter, witness }: Objection, isMarked: boolean): Child {
  const isMoment = witness.threshold === undefined;
  if (isMarked) return isMoment && ` Witness ${letter} is a moment, and is marked where it has made the curves cross.`;
  const cause = isMoment ? "is a moment, which these curves do not show" : "lies far to the left of this chart";
  return h("strong", {}, ` The chart does not settle the verdict: witness ${letter} ${cause}.`);
}
