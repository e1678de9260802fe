import { follow, setTitle } from "../server/connection.js";
import { millis, real } from "../server/contract.js";
import { emptyFrame, type Frame, type Row, type ShownLimit, type Tree } from "../server/frame.js";
import { Changes } from "../server/pacing.js";
import { go, link, linkToFeed, type Page, type View } from "../view.js";
import { alarmList } from "../widgets/alarms.js";
import { type Child, h, patch } from "../widgets/dom.js";
import { waitingFor } from "../widgets/feed-table.js";
import { amount, count, counted, duration, exact, moment } from "../widgets/format.js";
import { alarmWords, since } from "../widgets/limit-signs.js";
import { measureForm } from "../widgets/measure-form.js";
import { banner } from "../widgets/signs.js";
import { describeSettings, effectiveCount, howToPush, refusalBanners } from "../widgets/values.js";
import { BacktestPanel } from "./backtest-panel.js";
import { HistogramPanel } from "./histogram-panel.js";
import { HistoryPanel } from "./history-panel.js";
import { LimitsPanel } from "./limits-panel.js";
import { PartsPanel } from "./parts-panel.js";
import { ScenariosPanel } from "./scenarios-panel.js";
import { StatesPanel } from "./states-panel.js";
import { sampleCount, type Subject, toExplain } from "./subject.js";
import { confidence, tiles } from "./tiles.js";

/** Everything about one feed, or one node of a book. The slower panels load after each change. */
export class FeedPage implements Page {
  readonly element: HTMLElement;
  readonly #title = h("div");
  readonly #intervals = h("input", { type: "checkbox" });
  readonly #refusals = h("div", { class: "spaced", role: "alert" });
  readonly #breaches = h("div", { class: "spaced", role: "alert" });
  readonly #tiles = h("ul", { class: "tiles", "aria-label": "Measures" });
  readonly #notice = h("div");
  readonly #alarms = h("div");
  readonly #waiting = h("div", { id: "waiting" });
  readonly #parts = new PartsPanel();
  readonly #history = new HistoryPanel();
  readonly #limits = new LimitsPanel();
  readonly #slower = [
    this.#history,
    new HistogramPanel(),
    new ScenariosPanel(),
    new BacktestPanel(),
    new StatesPanel(),
  ] as const;
  readonly #panels: HTMLElement;
  #frame = emptyFrame;
  /** The id and name of what the slower panels show. */
  #shown?: string;

  constructor() {
    const panels = [...this.#slower.slice(0, 2), this.#limits, ...this.#slower.slice(2)];
    this.#panels = h(
      "div",
      { class: "panels" },
      panels.map((owner) => owner.panel.element),
    );
    this.#intervals.addEventListener("change", () => go(link({ intervals: this.#intervals.checked })));
    const intervals = h("label", { class: "switch" }, this.#intervals, `${confidence * 100}% intervals`);
    this.element = h(
      "div",
      { class: "stack" },
      h("div", { class: "heading" }, this.#title, h("div", { class: "controls" }, intervals, measureForm())),
      [
        this.#refusals,
        this.#breaches,
        this.#alarms,
        this.#waiting,
        this.#tiles,
        this.#parts.panel.element,
        this.#notice,
        this.#panels,
      ],
    );
  }

  show(view: View, signal: AbortSignal, wasShown: boolean): void {
    this.#intervals.checked = view.intervals;
    let subject: Subject | undefined;
    let loads = new AbortController();
    let revisions = "";
    const draw = (frame: Frame) => {
      this.#frame = frame;
      const row = frame.rows[0] ?? { name: view.feed, limits: [], isMissing: false };
      const { feedId, revision } = row.feed ?? {};
      const shown = `${feedId} ${row.name}`;
      if (shown !== this.#shown || !subject) {
        if (shown !== this.#shown) this.#slower.forEach((owner) => owner.panel.blank());
        this.#shown = shown;
        loads.abort();
        loads = new AbortController();
        subject = this.#startPanels(view, row, AbortSignal.any([signal, loads.signal]));
      }
      subject.row = row;
      subject.refused = Object.keys(frame.objections);
      this.#draw(subject, frame);
      const next = `${feedId}/${revision} ${row.references} ${subject.refused}`;
      if (next !== revisions && sampleCount(subject) > 0) subject.changes.raise();
      revisions = next;
    };

    const asked = { feeds: [view.feed], measures: view.measures, confidence: view.intervals ? confidence : 0 };
    const isSameFeed = wasShown && this.#frame.rows[0]?.name === view.feed;
    const parts = { measures: toExplain(view.explain, view.measures), page: view.page };
    follow({ ...asked, events: true, parts }, signal, draw, isSameFeed ? this.#frame : emptyFrame);
  }

  #startPanels(view: View, row: Row, signal: AbortSignal): Subject {
    const subject = { view, row, refused: [], signal, changes: new Changes(signal) };
    this.#slower.forEach((owner) => owner.show(subject));
    return subject;
  }

  #draw(subject: Subject, frame: Frame): void {
    const { view, row } = subject;
    const breached = row.limits.filter(({ status }) => status.breached);
    const unknown = frame.isStale ? [] : row.limits.filter(({ status }) => status.unknown && !status.breached);
    const { tree, alarms } = frame;
    const beneath = alarmWords(alarms?.breached ?? 0, alarms?.unknown ?? 0).map((word) => word && `${word} beneath`);
    setTitle(breached.length > 0 && "Breach", unknown.length > 0 && "Limit unknown", ...beneath, view.feed);
    patch(this.#title, h("h1", {}, path(view.feed, tree)), h("ul", { class: "facts" }, facts(row, tree)));
    patch(this.#alarms, alarmList(alarms, " beneath"));
    patch(this.#waiting, pending(row));
    this.#parts.draw(view, tree);
    patch(this.#refusals, refusalBanners(frame, row.problem));
    patch(
      this.#breaches,
      breached.length > 0 && banner("bad", h("strong", {}, "Limit breached."), breached.map(breach)),
      unknown.length > 0 && banner("warn", h("strong", {}, "Limit unknown."), unknown.map(doubt)),
    );
    patch(this.#tiles, tiles(subject));
    this.#limits.draw(row, frame);
    this.#history.record(frame.isStale || row.secondsBehind ? undefined : row.report);

    this.#panels.hidden = sampleCount(subject) === 0;
    const heading = tree
      ? "This node has no samples yet"
      : row.feed
        ? "This feed has no samples"
        : "This feed does not exist";
    const notice = () =>
      h("section", { class: "panel notice" }, h("h2", {}, heading), !tree && howToPush(view.feed, frame));
    patch(this.#notice, this.#panels.hidden && (row.feed || row.isMissing) && notice());
  }
}

function breach(shown: ShownLimit): Child {
  const { limit, value, unknown } = shown.status;
  return [
    limit.name !== limit.measure && [" ", h("bdi", {}, limit.name), ":"],
    h("code", {}, ` ${limit.measure}`),
    // The value is left out of the announcement, or a screen reader would repeat it at every change.
    value !== undefined && h("span", { "aria-hidden": "true" }, ` at ${amount(real(value))}`),
    unknown || value === undefined ? " was last seen" : " is",
    ` above its limit of ${exact(limit.threshold ?? 0)}. Breached`,
    since(shown),
    ".",
  ];
}

function doubt({ status: { limit, note } }: ShownLimit): Child {
  return [" ", h("bdi", {}, limit.name), `: ${note}`];
}

/** A node's name, in which each node above it that the key covers is a link. */
function path(name: string, tree: Tree | undefined): Child {
  if (!tree) return h("bdi", {}, name);
  return name.split("/").map((segment, i, all) => {
    const [node, text] = [all.slice(0, i + 1).join("/"), h("bdi", {}, segment)];
    return [i > 0 && "/", tree.above.includes(node) ? h("a", { href: linkToFeed(node) }, text) : text];
  });
}

function pending(row: Row): Child {
  const times = Number(row.report?.pending ?? 0);
  const left = times > 0 && `${counted(times, "later time")} ${times === 1 ? "is" : "are"} not in these figures. `;
  const names = waitingFor(row);
  return (left || names) && banner("warn", left, names);
}

function describeBook({ settings, staged, unstagedCount }: Tree["book"]): (string | undefined)[] {
  const interval = settings?.timeline?.interval;
  return [
    settings?.scenarioSet ? `Scenario set ${settings.scenarioSet.id}` : "Timeline",
    interval && `Every ${duration(parseFloat(interval))}`,
    staged && `${staged.id} is staged, with ${counted(Number(unstagedCount ?? 0), "position")} to price`,
  ];
}

function facts(row: Row, tree: Tree | undefined): HTMLElement[] {
  const [{ feed, report }, worth] = [row, effectiveCount(row)];
  if (!feed) return [];
  const counts = report ?? feed;
  const newest = millis(report?.newestTimeUnixNanos);
  return [
    counted(Number(counts.count ?? 0), "sample"),
    worth && `Worth ${worth} of equal weight`,
    ...(tree ? describeBook(tree.book) : [describeSettings(feed.settings)]),
    counts.total !== counts.count && `${count(Number(counts.total))} in all`,
    report?.late && `${count(Number(report.late))} late`,
    `Revision ${count(Number(counts.revision ?? 0))}`,
    newest !== undefined && `Newest ${moment(newest)} UTC`,
  ].flatMap((fact) => (fact ? [h("li", {}, fact)] : []));
}
