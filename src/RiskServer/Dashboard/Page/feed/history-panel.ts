import { api } from "../server/api.js";
import type { RollingHistory, RollingPoint } from "../server/chart-data.js";
import { type FeedReport, real } from "../server/contract.js";
import { Chart, line, marks, spanning, xAxis, yAxis } from "../widgets/chart.js";
import { choice } from "../widgets/choices.js";
import { h, patch } from "../widgets/dom.js";
import { downloadButton } from "../widgets/download.js";
import { absent, amount, clock, count, counted, exact, moment } from "../widgets/format.js";
import { limitsOn } from "../widgets/limit-signs.js";
import { dotsEntry, legendEntry, resolve, type Stroke, stroke } from "../widgets/palette.js";
import { Panel } from "../widgets/panel.js";
import { remark } from "../widgets/signs.js";
import { LiveHistory, type LivePoint } from "./live-history.js";
import { isOrdered, sampleCount, type Subject, validMeasures } from "./subject.js";

const limitStroke: Stroke = { colour: "bad", dash: [] };

/** The measures over time: as reported since the page opened, or replayed over the samples that the feed holds. */
export class HistoryPanel {
  readonly #chart = new Chart("history");
  readonly #message = h("div");
  readonly #modes = h("div", { class: "choices" });
  readonly #live = new LiveHistory();
  readonly #download = downloadButton("Download every point as CSV", () => this.#csv());
  readonly panel = new Panel(
    "history",
    "Measures over time",
    [this.#message, this.#chart.element, this.#download],
    this.#modes,
  );
  #subject?: Subject;
  #liveDrawnAt = 0;

  show(subject: Subject): void {
    const { view, signal, changes } = subject;
    this.#subject = subject;
    if (subject.row.feed) this.#live.keepOnly(`${subject.row.feed.feedId} ${view.feed}`);
    signal.addEventListener("abort", () => this.#live.interrupt());
    const load = async () => {
      const live = modeOf(subject) === "live";
      this.#download.hidden = live || !canRoll(subject);
      patch(this.#modes, choice("Live", live, { history: "live" }), choice("Rolling", !live, { history: "rolling" }));
      return !live && canRoll(subject)
        ? api.history(view.feed, validMeasures(subject), view.window, signal)
        : undefined;
    };
    this.panel.follow(changes, load, (history) =>
      modeOf(subject) === "rolling" ? this.#drawRolling(subject, history) : this.#drawLive(),
    );
  }

  /** Takes the report of each frame, and `undefined` where there is none that is live. */
  record(report: FeedReport | undefined): void {
    if (report) this.#live.record(report);
    else this.#live.interrupt();
    if (performance.now() - this.#liveDrawnAt > 900) this.#drawLive();
  }

  async #csv(): Promise<File> {
    const { view, signal } = this.#subject!;
    const text = await api.rollingCsv(view.feed, validMeasures(this.#subject!), view.window, signal);
    return new File([text], `${view.feed} rolling ${view.window}.csv`, { type: text.type });
  }

  #drawLive(): void {
    this.#liveDrawnAt = performance.now();
    const points = this.#live.points();
    if (!this.#subject?.row.feed || modeOf(this.#subject) !== "live" || document.hidden) return;
    if (points.length === 0) return this.#chart.clear();
    const { view, row } = this.#subject;
    const series = view.measures.map((measure) => points.map((p) => p.values.get(measure)));
    const start = points[0]!.millis;
    const end = Math.max(points.at(-1)!.millis, start + 10_000);

    // A limit far above every value would flatten the lines.
    const reach = 2 * series.flat().reduce<number>((most, v) => Math.max(most, Math.abs(finite(v) ?? 0)), 0);
    const near = view.measures
      .flatMap((measure) => limitsOn(measure, row.limits).map(({ status }) => status.limit))
      .filter(({ threshold = 0 }) => Math.abs(threshold) <= reach);
    const limitLines = near.map(({ measure, threshold = 0 }) => {
      const label = { position: "insideStartTop" };
      const mark = {
        at: { yAxis: threshold },
        text: `${measure} limit ${exact(threshold)}`,
        stroke: limitStroke,
        label,
      };
      // The unseen point makes the axis reach the limit.
      const settings = { showSymbol: false, tooltip: { show: false }, markLine: marks([mark]) };
      return line(limitStroke, [[start, threshold]], settings);
    });

    this.panel.caption(`As reported since ${clock(start)}`);
    patch(this.#message);
    this.#chart.draw<LivePoint>({
      summary: `${view.measures.join(", ")} since ${clock(start)}`,
      legend: view.measures.map((measure, i) => legendEntry(measure, stroke(i))),
      points,
      columns: [
        { title: "Time", kind: "text", cell: (point) => clock(point.millis) },
        ...view.measures.map((title) => ({ title, cell: (point: LivePoint) => amount(point.values.get(title)) })),
      ],
      option: () => ({
        xAxis: xAxis("", { type: "time", splitNumber: 4, minInterval: 1000, ...spanning(start, end, clock) }),
        yAxis: yAxis(),
        series: [
          ...series.map((values, i) =>
            line(
              stroke(i),
              points.map((p, k) => [p.millis, values[k]]),
              { step: "end" },
            ),
          ),
          ...limitLines,
        ],
      }),
    });
  }

  #drawRolling(subject: Subject, history: RollingHistory | undefined): void {
    const [measures, { window }] = [validMeasures(subject), subject.view];
    const strokeOf = (measure: string) => stroke(subject.view.measures.indexOf(measure));
    this.panel.caption(`Each point from the ${counted(window, "sample")} up to it`);
    if (!history || history.points.length === 0) {
      const reason = isOrdered(subject)
        ? `This needs more than ${counted(window, "sample")}. The backtest's window sets that number.`
        : "This feed merges its samples, so they have no order.";
      patch(this.#message, remark(reason));
      this.#chart.clear();
      return;
    }

    const { points, stride } = history;
    const times = points.map((point) => point.unixMillis ?? NaN);
    const dated = times.every((time, i) => time >= (times[i - 1] ?? -Infinity)) && times[0]! < times.at(-1)!;
    const xs = dated ? times : points.map((point) => point.index);
    const [start, end] = [xs[0]!, xs.at(-1)!];
    const losses = stride === 1 ? "Loss" : `Worst of ${count(stride)} losses`;
    const value = (point: RollingPoint, i: number) => real(point.values[i] ?? undefined);
    const timeAxis = { type: "time", splitNumber: 4, ...spanning(start, end, timeLabel(end - start)) };

    patch(this.#message);
    this.#chart.draw<RollingPoint>({
      summary: `${measures.join(", ")} over a rolling window of ${counted(window, "sample")}`,
      legend: [measures.map((measure) => legendEntry(measure, strokeOf(measure))), dotsEntry(losses, "bar")],
      points,
      columns: [
        { title: "Sample", cell: (point) => count(point.index) },
        { title: "Time (UTC)", cell: (point) => (point.unixMillis === undefined ? absent : moment(point.unixMillis)) },
        ...measures.map((title, i) => ({ title, cell: (point: RollingPoint) => amount(value(point, i)) })),
        { title: losses, cell: (point) => amount(point.worstLoss) },
      ],
      option: () => ({
        xAxis: dated ? xAxis("", timeAxis) : xAxis("Sample", { minInterval: 1, ...spanning(start, end) }),
        yAxis: yAxis(),
        series: [
          {
            type: "scatter",
            data: points.map((point, k) => [xs[k], point.worstLoss ?? null]),
            symbolSize: 3,
            itemStyle: { color: resolve("bar"), opacity: 0.8 },
            emphasis: { disabled: true },
          },
          ...measures.map((measure, i) =>
            line(
              strokeOf(measure),
              points.map((point, k) => [xs[k]!, value(point, i)]),
            ),
          ),
        ],
      }),
    });
  }
}

function canRoll(subject: Subject): boolean {
  return isOrdered(subject) && sampleCount(subject) > subject.view.window;
}

/** Unless the view says, a feed that keeps a long past shows it. A windowed feed is about the present. */
function modeOf(subject: Subject): "live" | "rolling" {
  if (subject.view.history) return subject.view.history;
  const { windowCount, windowDuration, halfLife } = subject.row.feed?.settings ?? {};
  const long = canRoll(subject) && sampleCount(subject) >= 2 * subject.view.window;
  return long && !(windowCount || windowDuration || halfLife) ? "rolling" : "live";
}

function finite(value: number | undefined): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}

function timeLabel(spanMillis: number): (millis: number) => string {
  const days = spanMillis / 86_400_000;
  const [from, to] = days > 1800 ? [0, 4] : days > 150 ? [0, 7] : days > 4 ? [0, 10] : days > 1 ? [5, 16] : [11, 19];
  return (millis) => new Date(millis).toISOString().slice(from, to).replace("T", " ");
}
