import { api } from "../server/api.js";
import { type Explanation, millis, real, type Scenario } from "../server/contract.js";
import { go, link } from "../view.js";
import { offer } from "../widgets/choices.js";
import { type Child, h, patch } from "../widgets/dom.js";
import { absent, amount, count, counted, moment, percent } from "../widgets/format.js";
import { Panel } from "../widgets/panel.js";
import { bar, remark } from "../widgets/signs.js";
import { type Column, scrolling, table } from "../widgets/table.js";
import { type Subject, toExplain, validMeasures } from "./subject.js";

const shown = 8;

/** The samples that make a measure's value, with the weights that attain it. */
export class ScenariosPanel {
  readonly #content = h("div", { class: "spaced" });
  readonly #measure = h("select", { "aria-label": "Measure to explain" });
  readonly panel = new Panel("scenarios", "Scenarios", this.#content, this.#measure);

  constructor() {
    this.#measure.addEventListener("change", () => go(link({ explain: this.#measure.value })));
  }

  show(subject: Subject): void {
    const { view, signal, changes } = subject;
    const load = () => {
      const measures = validMeasures(subject);
      const [measure] = toExplain(view.explain, measures);
      offer(
        this.#measure,
        measures.map((measure) => [measure, measure]),
        measure,
      );
      return api.explain(view.feed, measure, shown, signal);
    };
    this.panel.follow(changes, load, (explanation) => this.#draw(explanation));
  }

  #draw({ value, scenarios = [], scenarioCount, penalty, note }: Explanation): void {
    const heaviest = Math.max(...scenarios.map((scenario) => scenario.weight ?? 0));
    const dated = scenarios.some((scenario) => scenario.timeUnixNanos !== undefined);
    const gauge = ({ weight = 0 }: Scenario) =>
      h("div", { class: "gauge" }, bar(weight / heaviest), h("span", {}, percent(weight)));
    const columns: (Column<Scenario> | false)[] = [
      { title: "Sample", kind: dated ? "text minor" : "text", cell: ({ index }) => count(Number(index ?? 0)) },
      dated && { title: "Time (UTC)", kind: "text", cell: time },
      scenarios.some(({ state }) => state) && { title: "State", kind: "text", cell: (s) => h("bdi", {}, s.state) },
      { title: "Loss", cell: ({ loss = 0 }) => amount(loss) },
      { title: "Weight", cell: gauge },
    ];

    const all = Number(scenarioCount ?? 0);
    const which = all > scenarios.length ? `Top ${scenarios.length} of ${count(all)}` : counted(all, "sample");
    const present = columns.filter((column) => column !== false);
    this.panel.caption(all > 0 && `${which} behind ${amount(real(value))}`);
    patch(
      this.#content,
      all > 0 && scrolling("Table of scenarios", table(present, scenarios)),
      Boolean(penalty) && remark(`The weighted losses exceed the value by a penalty of ${amount(real(penalty))}.`),
      note && remark(note),
    );
  }
}

/** A narrow table may break the line between the date and the time of day. */
function time({ timeUnixNanos }: Scenario): Child {
  const at = millis(timeUnixNanos);
  const [date, timeOfDay] = at === undefined ? [absent] : moment(at).split(" ");
  return [h("time", {}, date), timeOfDay && [" ", h("time", {}, timeOfDay)]];
}
