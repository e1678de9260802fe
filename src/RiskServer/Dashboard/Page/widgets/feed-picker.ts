import { api } from "../server/api.js";
import { isInterruption } from "../server/pacing.js";
import { h, patch } from "./dom.js";

/** A box for the name of any feed, which suggests those that contain what has been typed. */
export class FeedPicker {
  readonly element: HTMLElement;
  readonly #input: HTMLInputElement;
  readonly #suggestions: HTMLElement;
  #searching = new AbortController();

  constructor(id: string, label: string, choose: (name: string) => void) {
    this.#suggestions = h("datalist", { id });
    this.#input = h("input", { list: id, autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
    this.element = h("div", {}, h("label", { class: "field" }, label, this.#input), this.#suggestions);
    this.#input.addEventListener("focus", () => {
      this.#input.select();
      void this.#suggest("");
    });
    this.#input.addEventListener("input", () => void this.#suggest(this.#input.value));
    this.#input.addEventListener("change", () => this.#input.value && choose(this.#input.value));
  }

  show(name: string): void {
    this.#input.value = name;
  }

  async #suggest(search: string): Promise<void> {
    this.#searching.abort();
    this.#searching = new AbortController();
    try {
      const names = await api.names(search, this.#searching.signal);
      patch(
        this.#suggestions,
        names.map((value) => h("option", { value })),
      );
    } catch (error) {
      // The page already says that the server is out of reach.
      if (!isInterruption(error)) throw error;
    }
  }
}
