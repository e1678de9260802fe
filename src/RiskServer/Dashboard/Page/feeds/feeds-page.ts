import { follow, setTitle } from "../server/connection.js";
import { real } from "../server/contract.js";
import { emptyFrame, type Frame, type Listing, type Row } from "../server/frame.js";
import { go, link, linkToFeed, type Page, type View } from "../view.js";
import { alarmList } from "../widgets/alarms.js";
import { type Child, h, patch } from "../widgets/dom.js";
import { limitsColumn, measureColumns, rowWarning } from "../widgets/feed-table.js";
import { absent, count, counted } from "../widgets/format.js";
import { alarmWords } from "../widgets/limit-signs.js";
import { measureChips, measureForm } from "../widgets/measure-form.js";
import { remark } from "../widgets/signs.js";
import { type Column, table } from "../widgets/table.js";
import { describeSettings, estimateOf, Footnotes, howToPush, refusalBanners } from "../widgets/values.js";
import { Trends } from "./trends.js";

/** Typing in the search box changes the view after this pause. */
const typingMillis = 200;

/** Every breach that the key may see, and then a page of feeds with their values and limits. */
export class FeedsPage implements Page {
  readonly element: HTMLElement;
  readonly #facts = h("ul", { class: "facts" });
  readonly #chips = h("ul", { class: "chips", "aria-label": "Measures" });
  readonly #refusals = h("div", { class: "spaced", role: "alert" });
  readonly #alarms = h("div");
  readonly #tools: HTMLElement[];
  readonly #content = h("div", { class: "stack" });
  readonly #search = h("input", { type: "search", placeholder: "Search names", "aria-label": "Search names" });
  readonly #trends = new Trends();
  #frame = emptyFrame;
  #typing?: number;

  constructor() {
    const filter = h("form", { class: "controls", role: "search" }, this.#search);
    filter.addEventListener("submit", (event) => event.preventDefault());
    this.#search.addEventListener("input", () => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => go(link({ search: this.#search.value, page: 1 }), "replace"), typingMillis);
    });
    const form = measureForm();
    const toolbar = h("div", { class: "heading" }, this.#chips, filter);
    this.#tools = [this.#facts, form, toolbar];
    this.element = h(
      "div",
      { class: "stack" },
      h("div", { class: "heading" }, h("div", {}, h("h1", {}, "Feeds"), this.#facts), form),
      [this.#refusals, this.#alarms, toolbar, this.#content],
    );
  }

  show(view: View, signal: AbortSignal, wasShown: boolean): void {
    const { prefix, search, page, measures } = view;
    clearTimeout(this.#typing);
    this.#search.value = search;
    patch(this.#chips, measureChips(measures));
    const draw = (frame: Frame) => this.#draw(view, (this.#frame = frame));
    follow({ list: { prefix, search, page }, measures }, signal, draw, wasShown ? this.#frame : emptyFrame);
  }

  #draw(view: View, frame: Frame): void {
    const { rows, list, alarms } = frame;
    setTitle(...alarmWords(alarms?.breached ?? 0, alarms?.unknown ?? 0), "Feeds");
    patch(this.#refusals, refusalBanners(frame));
    patch(this.#alarms, alarmList(alarms));
    patch(this.#facts, list && facts(view, list));
    const [measure = ""] = view.measures;
    this.#trends.record(
      measure,
      rows.map((row) => [row.feed?.feedId ?? "", real(estimateOf(row, measure)?.value)]),
    );

    const none = list?.total === 0;
    this.#tools.forEach((tool) => (tool.hidden = none));
    const welcome = () =>
      h("section", { class: "panel notice" }, h("h2", {}, "No feeds yet"), howToPush("desk-a", frame));
    patch(this.#content, list && (none ? welcome() : this.#feeds(view, rows, list)));
  }

  #feeds(view: View, rows: Row[], list: Listing): HTMLElement {
    const footnotes = new Footnotes();
    const feeds = table(this.#columns(view, footnotes), rows, (row) => row.name);
    return h(
      "section",
      { class: "panel spaced", "aria-label": "Feeds" },
      rows.length > 0 ? h("div", { class: "feed-list" }, feeds) : remark("No feed's name matches."),
      footnotes.list(),
      pager(list),
    );
  }

  #columns({ measures }: View, footnotes: Footnotes): Column<Row>[] {
    const name = (row: Row) => [
      h("a", { href: linkToFeed(row.name) }, h("bdi", {}, row.name)),
      row.feed && remark(describeSettings(row.feed.settings)),
      rowWarning(row),
    ];
    const trend = (measure: string): Column<Row> => ({
      title: `Trend of ${measure}`,
      kind: "text minor",
      cell: ({ feed }) => feed && this.#trends.sparkline(feed.feedId),
    });
    return [
      { title: "Feed", kind: "text", cell: name },
      limitsColumn,
      ...measures.slice(0, 1).map(trend),
      ...measureColumns(measures, footnotes),
      { title: "Samples", cell: ({ feed, report }) => (feed ? count(Number((report ?? feed).count ?? 0)) : absent) },
    ];
  }
}

function facts({ prefix, search }: View, { matches, total }: Listing): Child {
  const showAll = h("a", { href: link({ prefix: "", page: 1 }) }, "Show all");
  return [
    h("li", {}, (prefix || search) && `${count(matches)} of `, counted(total, "feed")),
    prefix && h("li", {}, "Names that begin with ", h("bdi", {}, prefix), ". ", showAll),
  ];
}

function pager({ page, pages }: Listing): Child {
  const step = (text: string, to: number) =>
    to >= 1 && to <= pages && h("a", { class: "button", href: link({ page: to }), "data-key": text }, text);
  const place = h("span", { "data-key": "place" }, `Page ${count(page)} of ${count(pages)}`);
  const steps = [step("Previous page", page - 1), place, step("Next page", page + 1)];
  return pages > 1 && h("nav", { class: "pager", "aria-label": "Pages" }, steps);
}
