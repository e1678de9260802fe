import { type Part, real } from "../server/contract.js";
import type { Row, Tree } from "../server/frame.js";
import { go, link, linkToFeed, type View } from "../view.js";
import { offer } from "../widgets/choices.js";
import { type Child, h, patch } from "../widgets/dom.js";
import { limitsColumn, measureColumns, rowWarning, waiting } from "../widgets/feed-table.js";
import { absent, amount, counted, percent } from "../widgets/format.js";
import { pager } from "../widgets/pager.js";
import { Panel } from "../widgets/panel.js";
import { bar, problem, remark } from "../widgets/signs.js";
import { type Column, table } from "../widgets/table.js";
import { Footnotes } from "../widgets/values.js";

/** The children of a book's node: their values and limits, and what each contributes. Each leads to its own page. */
export class PartsPanel {
  readonly #content = h("div", { class: "spaced" });
  readonly #measure = h("select", { "aria-label": "Measure to break down" });
  readonly panel = new Panel("parts", "Parts", this.#content, this.#measure);

  constructor() {
    this.#measure.addEventListener("change", () => go(link({ explain: this.#measure.value })));
  }

  draw(view: View, tree: Tree | undefined): void {
    this.panel.element.hidden = !tree || (tree.children.length === 0 && !tree.problem);
    if (!tree) return;
    offer(
      this.#measure,
      view.measures.map((measure) => [measure, measure]),
      tree.measure,
    );
    const { breakdown, children, list } = tree;
    const order = tree.isByContribution ? "largest contribution first" : "by name";
    this.panel.caption(list && `${counted(list.matches, "part")}, ${order}`);
    const footnotes = new Footnotes();
    const parts = table(columns(view, tree, footnotes), children, (row) => row.name);
    patch(
      this.#content,
      tree.problem && problem(tree.problem),
      summary(tree),
      children.length > 0 && h("div", { class: "feed-list" }, parts),
      footnotes.list(),
      breakdown?.note && remark(breakdown.note),
      list && pager(list),
    );
  }
}

function summary({ measure, breakdown }: Tree): Child {
  const value = real(breakdown?.value);
  if (!breakdown || value === undefined) return undefined;
  const diversification = real(breakdown.diversification) ?? NaN;
  const alone = value + diversification;
  const isKnown = Number.isFinite(alone);
  const figure = (name: string, text: string) => h("div", {}, h("dt", {}, name), h("dd", {}, text));
  return h(
    "dl",
    { class: "sums" },
    figure(`${measure} of the parts alone`, isKnown ? amount(alone) : absent),
    figure("Diversification", isKnown ? amount(diversification) : absent),
    figure(`${measure} together`, amount(value)),
    Boolean(breakdown.penalty) && figure("Contributions exceed it by", amount(real(breakdown.penalty))),
  );
}

function columns(view: View, { breakdown, children }: Tree, footnotes: Footnotes): Column<Row>[] {
  const parts = breakdown?.parts ?? [];
  const partOf = (row: Row): Part | undefined => parts[children.indexOf(row)];
  const whole = (real(breakdown?.value) ?? NaN) + (real(breakdown?.penalty) ?? 0);
  const name = (row: Row) => {
    const { name = "", isPosition, positionCount } = partOf(row) ?? {};
    const size = isPosition ? "Position" : counted(Number(positionCount ?? 0), "position");
    return [h("a", { href: linkToFeed(row.name) }, h("bdi", {}, name)), remark(size), waiting(row), rowWarning(row)];
  };
  const share = (row: Row) => {
    const part = (real(partOf(row)?.contribution) ?? NaN) / whole;
    if (!(whole > 0 && Number.isFinite(part))) return absent;
    return h("div", { class: "gauge" }, bar(part), h("span", {}, percent(part, 0)));
  };
  const figure = (value: number | undefined) => h("strong", { title: value?.toString() }, amount(value));
  return [
    { title: "Part", kind: "text", cell: name },
    limitsColumn,
    { title: "Contribution", cell: (row) => figure(real(partOf(row)?.contribution)) },
    { title: "Share", cell: share },
    { title: "Incremental", cell: (row) => figure(real(partOf(row)?.incremental)) },
    ...measureColumns(view.measures, footnotes),
  ];
}
