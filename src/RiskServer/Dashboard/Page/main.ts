// Chooses the page for the view in the URL.

import { ComparePage } from "./compare/compare-page.js";
import { FeedPage } from "./feed/feed-page.js";
import { FeedsPage } from "./feeds/feeds-page.js";
import { KeyPage } from "./key-page.js";
import { connection } from "./server/connection.js";
import { key } from "./server/key.js";
import { currentView, link, linkToFeeds, onViewChange, type Page, type View } from "./view.js";
import { byId, h, patch } from "./widgets/dom.js";

const feeds = new FeedsPage();
const feed = new FeedPage();
const compare = new ComparePage();
const locked = new KeyPage();
const main = byId("page");
const forgetKey = byId("forget-key");
let following = new AbortController();

function route(view: View): void {
  if (locked.reason !== undefined) return;
  patch(
    byId("sections"),
    h("a", { href: linkToFeeds(), "aria-current": !view.compare && (view.feed ? "true" : "page") }, "Feeds"),
    h("a", { href: link({ compare: true }), "aria-current": view.compare && "page" }, "Compare"),
  );
  open(view.compare ? compare : view.feed ? feed : feeds, view);
}

function open(page: Page, view: View): void {
  following.abort();
  following = new AbortController();
  const first = main.querySelector("noscript") !== null;
  const wasShown = page.element.parentElement === main;
  if (!wasShown) {
    main.replaceChildren(page.element);
    scrollTo(0, 0);
  }
  page.show(view, following.signal, wasShown);
  forgetKey.hidden = key.get() === null;
  // The link that was followed may have gone, and the keyboard's place with it.
  if (!first && document.activeElement === document.body) main.focus({ preventScroll: true });
}

connection.addEventListener("locked", (event) => {
  locked.reason = (event as CustomEvent<string>).detail;
  open(locked, currentView());
});
// A page that the browser kept for its Back button holds old figures, and perhaps another key's.
addEventListener("pageshow", (event) => event.persisted && location.reload());
forgetKey.addEventListener("click", () => {
  key.forget();
  location.reload();
});
onViewChange(route);
