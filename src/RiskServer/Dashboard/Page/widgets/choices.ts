import { link, type View } from "../view.js";
import { h } from "./dom.js";

/** One of a row of links that switch between a few views. */
export function choice(text: string, chosen: boolean, changes: Partial<View>): HTMLElement {
  return h("a", { href: link(changes), "aria-current": chosen && "true" }, text);
}

export function field(label: string, control: HTMLElement): HTMLElement {
  return h("label", { class: "field" }, label, control);
}

/** Fills a list of options, among which `chosen` is selected even if the URL alone knows it. */
export function offer(select: HTMLSelectElement, options: [value: string, text: string][], chosen: string): void {
  const all = options.some(([value]) => value === chosen) ? options : [...options, [chosen, chosen]];
  // Filling the list again would close it under the pointer.
  const offered = JSON.stringify([all, chosen]);
  if (select.dataset.offered === offered) return;
  select.dataset.offered = offered;
  select.replaceChildren(...all.map(([value, text]) => h("option", { value }, text)));
  select.value = chosen;
}
