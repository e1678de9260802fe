import { api } from "../server/api.js";
import { type Backtest, millis, real, type TestResult } from "../server/contract.js";
import { go, link, type View } from "../view.js";
import { field } from "../widgets/choices.js";
import { type Child, h, patch } from "../widgets/dom.js";
import { absent, amount, count, counted, exact, minus, moment, pValue } from "../widgets/format.js";
import { Panel } from "../widgets/panel.js";
import { badge, remark, type Tone } from "../widgets/signs.js";
import { table } from "../widgets/table.js";
import { isOrdered, sampleCount, type Subject } from "./subject.js";

const zones: Record<Backtest["zone"], [Tone, string]> = {
  green: ["good", "Green zone"],
  amber: ["warn", "Amber zone"],
  red: ["bad", "Red zone"],
};

type Row = [test: string, statistic: number | undefined, finding: Child];

/** How a rolling VaR and ES would have done on the samples that the feed holds. */
export class BacktestPanel {
  readonly #content = h("div", { class: "spaced" });
  readonly #zone = h("div");
  readonly #window = h("input", { type: "number", required: true, min: 1, step: 1 });
  readonly #level = h("input", { type: "number", required: true, min: 0, max: 1, step: "any" });
  readonly panel = new Panel("backtest", "Backtest", this.#content, this.#zone);

  constructor() {
    const controls = [field("Window", this.#window), field("Level", this.#level), h("button", {}, "Run")];
    const form = h("form", { class: "settings" }, controls);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      go(link({ window: this.#window.valueAsNumber, level: this.#level.valueAsNumber }));
    });
    // Outside the panel's body, so that refused settings can be put right.
    this.panel.element.append(form);
  }

  show(subject: Subject): void {
    const { view, signal, changes } = subject;
    this.#window.valueAsNumber = view.window;
    this.#level.valueAsNumber = view.level;
    patch(this.#zone);
    const load = async () => {
      if (!isOrdered(subject)) return "This feed merges its samples, so they have no order to test.";
      if (sampleCount(subject) <= view.window) return `This needs more than ${counted(view.window, "sample")}.`;
      return api.backtest(view.feed, view.window, view.level, signal);
    };
    this.panel.follow(changes, load, (result) => this.#draw(view, result));
  }

  #draw({ level }: View, result: Backtest | string): void {
    this.panel.caption(`Rolling var(${level}) and es(${level})`);
    if (typeof result === "string") {
      patch(this.#zone);
      patch(this.#content, remark(result));
      return;
    }

    const { forecasts = 0, exceptions = 0, recentForecasts = 0, recentExceptions = 0, exceedances = [] } = result;
    const [z2, z2P] = [result.acerbiSzekelyZ2, result.acerbiSzekelyPValue];
    const alert = result.alertLevel ? badge("warn", `Reached ${result.alertLevel}`) : "No alert";
    const rows: Row[] = [
      test("Kupiec", result.kupiec),
      test("Christoffersen", result.christoffersen),
      test("Acerbi–Székely Z₂", z2 === undefined ? undefined : { statistic: z2, pValue: z2P }),
      ["E-value of ES", real(result.eValue), result.eValue !== undefined && alert],
    ];
    const expected = exact(Number((forecasts * (1 - level)).toPrecision(3)));
    const latest = exceedances.slice(-3).map(({ index, timeUnixNanos }) => {
      const time = millis(timeUnixNanos);
      return time === undefined ? `sample ${count(Number(index ?? 0))}` : moment(time);
    });
    const recent = `${count(recentExceptions)} in the last ${count(recentForecasts)}, as a regulator counts`;
    patch(this.#zone, badge(...zones[result.zone]));
    patch(
      this.#content,
      h(
        "p",
        { class: "figure" },
        h("strong", {}, count(exceptions)),
        h("span", {}, `${exceptions === 1 ? "exception" : "exceptions"} in ${count(forecasts)}; ${expected} expected`),
      ),
      recentForecasts < forecasts &&
        h("p", { class: "line" }, h("span", {}, recent), badge(...zones[result.recentZone])),
      table<Row>(
        [
          { title: "Test", kind: "text", cell: ([test]) => test },
          { title: "Statistic", cell: ([, value]) => statistic(value) },
          { title: "Finding", cell: ([, , finding]) => finding },
        ],
        rows,
      ),
      latest.length > 0 && remark(`Latest exceptions: ${latest.toReversed().join("; ")}`),
      result.note && remark(result.note),
    );
  }
}

function test(name: string, result: TestResult | undefined): Row {
  if (!result) return [name, undefined, ""];
  const p = result.pValue ?? 0;
  return [name, real(result.statistic ?? 0), p < 0.05 ? badge("warn", `p ${pValue(p)}`) : `p ${pValue(p)}`];
}

function statistic(value: number | undefined): string {
  if (value === undefined) return absent;
  return Math.abs(value) < 1e4 ? minus(value.toFixed(2)) : amount(value);
}
