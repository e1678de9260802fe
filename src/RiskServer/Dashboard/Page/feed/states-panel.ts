import { api } from "../server/api.js";
import type { StateRow, StateValues } from "../server/chart-data.js";
import { real } from "../server/contract.js";
import { h, patch } from "../widgets/dom.js";
import { count, counted, percent } from "../widgets/format.js";
import { Panel } from "../widgets/panel.js";
import { bar } from "../widgets/signs.js";
import { type Column, scrolling, table } from "../widgets/table.js";
import { Footnotes } from "../widgets/values.js";
import { type Subject, validMeasures } from "./subject.js";

/** Each measure on the samples of each state. */
export class StatesPanel {
  readonly #content = h("div", { class: "spaced" });
  readonly panel = new Panel("states", "By state", this.#content);

  show(subject: Subject): void {
    const { view, signal, changes } = subject;
    this.panel.follow(
      changes,
      () => api.states(view.feed, validMeasures(subject), signal),
      (values) => this.#draw(validMeasures(subject), values),
    );
  }

  #draw(measures: string[], { states, count: all }: StateValues): void {
    if (states.length === 0) {
      this.panel.caption("No sample has a state. Push states with the losses to see each measure by market regime.");
      patch(this.#content);
      return;
    }

    const footnotes = new Footnotes();
    const measureColumn = (title: string): Column<StateRow> => {
      const estimate = (row: StateRow) => row.estimates.find(({ measure }) => measure === title);
      const value = (row: StateRow) => real(estimate(row)?.value) ?? 0;
      const largest = Math.max(...states.map(value).filter(Number.isFinite).map(Math.abs));
      const cell = (row: StateRow) =>
        h("div", { class: "gauge" }, bar(value(row) / largest), h("span", {}, footnotes.value(estimate(row))));
      return { title, cell };
    };
    const columns: Column<StateRow>[] = [
      { title: "State", kind: "text", cell: ({ name }) => (name ? h("bdi", {}, name) : h("em", {}, "No state")) },
      { title: "Weight", kind: "number minor", cell: ({ share }) => percent(share) },
      ...measures.map(measureColumn),
    ];
    const scope = all > states.length ? `The ${count(states.length)} heaviest of ` : "";
    this.panel.caption(`${scope}${counted(all, "state")}, each measured on its own samples`);
    patch(this.#content, scrolling("Values by state", table(columns, states)), footnotes.list());
  }
}
