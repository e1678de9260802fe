import type { StopLossCurves } from "../server/chart-data.js";
import { follow, setTitle } from "../server/connection.js";
import type { Dominance } from "../server/contract.js";
import { emptyFrame, type Frame, type Row } from "../server/frame.js";
import { go, link, linkToFeed, type Page, type View } from "../view.js";
import { field, offer } from "../widgets/choices.js";
import { h, patch } from "../widgets/dom.js";
import { FeedPicker } from "../widgets/feed-picker.js";
import { count } from "../widgets/format.js";
import { measureForm, removeMeasure } from "../widgets/measure-form.js";
import { Panel } from "../widgets/panel.js";
import { icon, remark } from "../widgets/signs.js";
import { scrolling, table } from "../widgets/table.js";
import { estimateOf, Footnotes, howToPush, refusalBanners } from "../widgets/values.js";
import { Curves } from "./curves.js";
import { describeObjection, ladder, objections, orders, verdict } from "./orders.js";

/** Two feeds under one order: the verdict, its witnesses, the curves behind it, and their measures side by side. */
export class ComparePage implements Page {
  readonly element: HTMLElement;
  readonly #first = new FeedPicker("first-feeds", "First", (feed) => go(link({ feed })));
  readonly #second = new FeedPicker("second-feeds", "Second", (versus) => go(link({ versus })));
  readonly #order = h("select");
  readonly #swap = h("a", { class: "button", title: "Swap", "aria-label": "Swap the feeds" }, icon("swap"));
  readonly #refusals = h("div", { class: "spaced", role: "alert" });
  readonly #notice = h("div");
  readonly #verdictText = h("div", { class: "spaced verdict" });
  readonly #verdict = new Panel("verdict", "Verdict", this.#verdictText);
  readonly #curves = new Curves();
  readonly #ladderTable = h("div");
  readonly #ladder = new Panel("ladder", "By order", this.#ladderTable);
  readonly #valueTable = h("div", { class: "spaced" });
  readonly #values = new Panel("values", "Side by side", [this.#valueTable, measureForm()]);
  readonly #panels: HTMLElement;
  #shown = { question: "", frame: emptyFrame };

  constructor() {
    const panels = [this.#verdict, ...this.#curves.panels, this.#values, this.#ladder];
    this.#panels = h(
      "div",
      { class: "panels" },
      panels.map((panel) => panel.element),
    );
    const pair = h("div", { class: "pair" }, this.#first.element, this.#swap, this.#second.element);
    const controls = h("div", { class: "controls" }, pair, field("Order", this.#order));
    this.#order.addEventListener("change", () => go(link({ order: this.#order.value })));
    const title = h(
      "div",
      {},
      h("h1", {}, "Compare"),
      remark("Is one feed less risky than another at every threshold?"),
    );
    const heading = h("div", { class: "heading" }, title, controls);
    this.element = h("div", { class: "stack" }, heading, this.#refusals, this.#notice, this.#panels);
  }

  show(view: View, signal: AbortSignal, wasShown: boolean): void {
    const { feed, versus, order, measures } = view;
    const chosen = Boolean(feed && versus);
    setTitle(chosen ? `${feed} against ${versus}` : "Compare");
    this.#swap.href = link({ feed: versus, versus: feed });
    this.#first.show(feed);
    this.#second.show(versus);
    offer(this.#order, orders, order);
    patch(this.#notice);

    const question = JSON.stringify([feed, versus, order]);
    let drawn: Frame | undefined;
    const draw = (frame: Frame) => {
      if (frame === drawn) return;
      this.#shown = { question, frame: (drawn = frame) };
      this.#panels.hidden = !chosen || frame.rows.length === 0;
      patch(this.#refusals, refusalBanners(frame, ...frame.rows.map((row) => row.problem)));
      if (chosen) this.#drawValues(measures, frame.rows);
      else if (frame.list) this.#choosePair(view, frame);
      this.#drawComparison(frame.comparison);
    };
    const asked = chosen ? { feeds: [feed, versus], measures, orders: [order, ...ladder] } : { list: {} };
    follow(asked, signal, draw, wasShown && question === this.#shown.question ? this.#shown.frame : emptyFrame);
  }

  /** Starts with the first feeds by name. */
  #choosePair(view: View, frame: Frame): void {
    const names = frame.rows.map((row) => row.name);
    const feed = view.feed || names.find((name) => name !== view.versus);
    const versus = view.versus || names.find((name) => name !== feed);
    if (feed && versus) {
      go(link({ feed, versus }), "replace");
    } else {
      const heading = h("h2", {}, "A comparison needs two feeds");
      patch(this.#notice, h("section", { class: "panel notice" }, heading, howToPush("desk-b", frame)));
    }
  }

  #drawComparison(curves: StopLossCurves | undefined): void {
    this.#curves.draw(curves);
    this.#ladder.element.hidden = !curves;
    if (!curves) {
      patch(this.#verdictText, remark("No verdict yet."));
      return;
    }

    const [chosen, ...rungs] = curves.dominance as [Dominance, ...Dominance[]];
    const reasons = objections(chosen).map((objection) => h("li", {}, describeObjection(objection, curves.degree)));
    patch(
      this.#verdictText,
      h("p", { class: "figure", role: "status" }, h("strong", {}, verdict(chosen), ` in ${chosen.comparison.order}`)),
      reasons.length > 0 && h("ul", { class: "reasons" }, reasons),
      chosen.note && remark(chosen.note),
    );

    const orderLink = ({ comparison: { order } }: Dominance) => h("a", { href: link({ order }) }, h("code", {}, order));
    this.#ladder.caption("A feed that is less risky in one order is so in those below it.");
    patch(
      this.#ladderTable,
      table<Dominance>(
        [
          { title: "Order", kind: "text", cell: orderLink },
          { title: "Verdict", kind: "text", cell: verdict },
        ],
        rungs,
      ),
    );
  }

  #drawValues(measures: string[], feeds: Row[]): void {
    const footnotes = new Footnotes();
    const name = (measure: string) => h("span", { class: "named" }, h("code", {}, measure), removeMeasure(measure));
    const columns = feeds.map((row) => ({
      title: row.name,
      cell: (measure: string) => footnotes.value(estimateOf(row, measure)),
    }));
    const sizes = feeds.map((row, i) => [
      i > 0 && " and ",
      `${count(Number(row.feed?.count ?? 0))} samples of `,
      h("a", { href: linkToFeed(row.name) }, h("bdi", {}, row.name)),
    ]);
    this.#values.caption(sizes);
    const rows = table([{ title: "Measure", kind: "text", cell: name }, ...columns], measures, (measure) => measure);
    patch(this.#valueTable, scrolling("Values side by side", rows), footnotes.list());
  }
}
