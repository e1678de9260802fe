import { follow, setTitle } from "../server/connection.js";
import { real } from "../server/contract.js";
import { emptyFrame, type Frame, type Listing, type Row } from "../server/frame.js";
import { go, link, linkToFeed, type Page, type View } from "../view.js";
import { alarmList } from "../widgets/alarms.js";
import { type Child, h, patch } from "../widgets/dom.js";
import { limitsColumn, measureColumns, rowWarning, waiting } from "../widgets/feed-table.js";
import { absent, count, counted } from "../widgets/format.js";
import { alarmWords } from "../widgets/limit-signs.js";
import { measureChips, measureForm } from "../widgets/measure-form.js";
import { pager } from "../widgets/pager.js";
import { remark } from "../widgets/signs.js";
import { type Column, table } from "../widgets/table.js";
import {
  describeSettings,
  effectiveCount,
  estimateOf,
  Footnotes,
  howToPush,
  refusalBanners,
} from "../widgets/values.js";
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
    const { rows, list, alarms, books = [], bookList } = frame;
    setTitle(...alarmWords(alarms?.breached ?? 0, alarms?.unknown ?? 0), "Feeds");
    patch(this.#refusals, refusalBanners(frame));
    patch(this.#alarms, alarmList(alarms));
    patch(
      this.#facts,
      list && facts(view, list),
      Boolean(bookList?.total) && h("li", {}, counted(bookList!.total, "book")),
    );
    const [measure = ""] = view.measures;
    this.#trends.record(
      measure,
      [...books, ...rows].map((row) => [trendKey(row), real(estimateOf(row, measure)?.value)]),
    );

    const none = list?.total === 0 && !bookList?.total;
    this.#tools.forEach((tool) => (tool.hidden = none));
    const welcome = () =>
      h("section", { class: "panel notice" }, h("h2", {}, "No feeds yet"), howToPush("desk-a", frame));
    const isOnlyBooks = books.length > 0 && rows.length === 0;
    patch(
      this.#content,
      books.length > 0 && this.#books(view, books, bookList!),
      list && !isOnlyBooks && (none ? welcome() : this.#feeds(view, rows, list)),
    );
  }

  #books(view: View, books: Row[], { matches }: Listing): HTMLElement {
    const footnotes = new Footnotes();
    return h(
      "section",
      { id: "books", class: "panel spaced", "aria-label": "Books", "data-key": "books" },
      h(
        "div",
        { class: "feed-list" },
        table(this.#columns("Book", view, footnotes), books, (row) => row.name),
      ),
      footnotes.list(),
      matches > books.length && remark(`These are the first ${books.length} of ${count(matches)}. Search for others.`),
    );
  }

  #feeds(view: View, rows: Row[], list: Listing): HTMLElement {
    const footnotes = new Footnotes();
    const feeds = table(this.#columns("Feed", view, footnotes), rows, (row) => row.name);
    return h(
      "section",
      { class: "panel spaced", "aria-label": "Feeds" },
      rows.length > 0 ? h("div", { class: "feed-list" }, feeds) : remark("No feed's name matches."),
      footnotes.list(),
      pager(list),
    );
  }

  #columns(kind: "Feed" | "Book", { measures }: View, footnotes: Footnotes): Column<Row>[] {
    const name = (row: Row) => [
      h("a", { href: linkToFeed(row.name) }, h("bdi", {}, row.name)),
      kind === "Feed" && row.feed && remark(describeSettings(row.feed.settings)),
      waiting(row),
      rowWarning(row),
    ];
    const trend = (measure: string): Column<Row> => ({
      title: `Trend of ${measure}`,
      kind: "text minor",
      cell: (row) => this.#trends.sparkline(trendKey(row)),
    });
    return [
      { title: kind, kind: "text", cell: name },
      limitsColumn,
      ...measures.slice(0, 1).map(trend),
      ...measureColumns(measures, footnotes),
      { title: "Samples", cell: samples },
    ];
  }
}

function samples(row: Row): Child {
  const worth = effectiveCount(row);
  return row.feed ? [count(Number((row.report ?? row.feed).count ?? 0)), worth && remark(`worth ${worth}`)] : absent;
}

/** The nodes of a book share its id. */
function trendKey({ feed, name }: Row): string {
  return `${feed?.feedId} ${name}`;
}

function facts({ prefix, search }: View, { matches, total }: Listing): Child {
  const showAll = h("a", { href: link({ prefix: "", page: 1 }) }, "Show all");
  return [
    h("li", {}, (prefix || search) && `${count(matches)} of `, counted(total, "feed")),
    prefix && h("li", {}, "Names that begin with ", h("bdi", {}, prefix), ". ", showAll),
  ];
}
