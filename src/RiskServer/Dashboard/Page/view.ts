// What is on screen, and its spelling in the URL. Every control is a link to another view or calls `go`.

export interface View {
  /** One feed, or the first of two. */
  feed: string;
  /** Whether two feeds are compared. */
  compare: boolean;
  /** The second of two. */
  versus: string;
  order: string;
  measures: string[];
  /** The measure whose scenarios are listed, and which is broken down. */
  explain: string;
  intervals: boolean;
  /** Whether the histogram's heights are logarithmic. */
  log: boolean;
  /** Empty lets the feed decide. */
  history: "" | "live" | "rolling";
  /** The samples behind each point of the rolling history and each forecast of the backtest. */
  window: number;
  level: number;
  /** The charts whose tables are open. */
  tables: string[];
  /** What the listed feeds' names begin with, and what they contain. */
  prefix: string;
  search: string;
  page: number;
}

export const defaults: View = {
  feed: "",
  compare: false,
  versus: "",
  order: "ssd",
  measures: ["var(0.99)", "es(0.975)", "stdev", "mean"],
  explain: "",
  intervals: false,
  log: false,
  history: "",
  window: 250,
  level: 0.99,
  tables: [],
  prefix: "",
  search: "",
  page: 1,
};

const texts = ["feed", "versus", "order", "explain", "history", "prefix", "search"] as const;
const numbers = ["window", "level", "page"] as const;
const switches = ["compare", "intervals", "log"] as const;

export function currentView(): View {
  const parameters = new URLSearchParams(location.search);
  const view = { ...defaults };
  for (const name of texts) Object.assign(view, { [name]: parameters.get(name) || defaults[name] });
  // What is not a number reads as 0, which the server refuses: no setting gives way to its default in silence.
  for (const name of numbers) view[name] = parameters.has(name) ? Number(parameters.get(name)) || 0 : defaults[name];
  for (const name of switches) view[name] = !["0", "false", null].includes(parameters.get(name));
  if (view.history !== "live" && view.history !== "rolling") view.history = "";
  view.page = Math.min(Math.max(Math.floor(view.page), 1), 1e9);
  view.tables = parameters.getAll("table");
  if (parameters.has("m")) view.measures = [...new Set(parameters.getAll("m").filter((measure) => measure))];
  return view;
}

/** The address of the current view with some changes. */
export function link(changes: Partial<View>): string {
  const view = { ...currentView(), ...changes };
  const parts: string[] = [];
  const add = (name: string, value: string | number) => parts.push(`${name}=${encodeURIComponent(value)}`);
  for (const name of switches) if (view[name]) parts.push(name);
  for (const name of [...texts, ...numbers]) if (view[name] !== defaults[name]) add(name, view[name]);
  if (view.measures.join("\n") !== defaults.measures.join("\n")) {
    for (const measure of view.measures.length > 0 ? view.measures : [""]) add("m", measure);
  }
  for (const chart of view.tables) add("table", chart);
  return `?${parts.join("&")}`;
}

export const linkToFeeds = () => link({ feed: "", compare: false, versus: "", page: 1 });
export const linkToFeed = (feed: string) => link({ feed, compare: false, versus: "", page: 1 });

/** Shows another view. One that `replace`s the current view adds no step to the Back button. */
export function go(address: string, step: "push" | "replace" = "push"): void {
  history[`${step}State`](null, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Calls `show` now and whenever the view changes, and keeps links between views from reloading the page. */
export function onViewChange(show: (view: View) => void): void {
  addEventListener("popstate", () => show(currentView()));
  document.addEventListener("click", (event) => {
    const address = (event.target as Element).closest("a")?.getAttribute("href");
    if (address?.startsWith("?") && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
      event.preventDefault();
      go(address);
    }
  });
  show(currentView());
}

/** A section of the dashboard. It lives as long as the tab, so its charts and inputs keep their state. */
export interface Page {
  readonly element: HTMLElement;
  /** Follows the server for `view` until `signal` aborts. Unless it `wasShown` until now, all that it holds is old. */
  show(view: View, signal: AbortSignal, wasShown: boolean): void;
}
