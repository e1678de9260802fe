import type { Listing } from "../server/frame.js";
import { link } from "../view.js";
import { type Child, h } from "./dom.js";
import { count } from "./format.js";

export function pager({ page, pages }: Listing): Child {
  const step = (text: string, to: number) =>
    to >= 1 && to <= pages && h("a", { class: "button", href: link({ page: to }), "data-key": text }, text);
  const place = h("span", { "data-key": "place" }, `Page ${count(page)} of ${count(pages)}`);
  const steps = [step("Previous page", page - 1), place, step("Next page", page + 1)];
  return pages > 1 && h("nav", { class: "pager", "aria-label": "Pages" }, steps);
}
