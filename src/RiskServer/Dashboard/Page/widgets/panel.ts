import { measureField, Refusal } from "../server/requests.js";
import type { Changes } from "../server/pacing.js";
import { type Child, h, patch } from "./dom.js";
import { clock } from "./format.js";
import { badge, problem } from "./signs.js";

/** A titled card. One that loads its own content shows a refusal in place of it, and says when it is behind. */
export class Panel {
  readonly element: HTMLElement;
  readonly #caption = h("p", { class: "caption" });
  readonly #problem = h("div");
  readonly #lag = h("p", { class: "lag" });
  readonly #body: HTMLElement;
  #loadedAt?: number;

  constructor(id: string, title: string, content: Child, controls?: Child) {
    this.#body = h("div", { class: "body" }, content);
    this.element = h(
      "section",
      { id, class: "panel", "aria-labelledby": `${id}-title` },
      h("header", {}, h("div", {}, h("h2", { id: `${id}-title` }, title), this.#caption, this.#lag), controls),
      this.#problem,
      this.#body,
    );
  }

  caption(...content: Child[]): void {
    patch(this.#caption, content);
  }

  /** Hides what belongs to another feed, until the next load. */
  blank(): void {
    this.#show(false);
    this.caption();
    this.#loadedAt = undefined;
    patch(this.#lag);
  }

  /** Loads and draws after each change. */
  follow<Data>(changes: Changes, load: () => Promise<Data>, draw: (data: Data) => void): void {
    const reload = async () => {
      const start = Date.now();
      try {
        const data = await load();
        this.#show(true);
        draw(data);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        this.caption();
        this.#show(false, error.message);
      }
      this.#loadedAt = start;
    };
    void changes.each(reload, (isBehind) => {
      const lag = this.#loadedAt === undefined ? "Loading…" : `Behind: as of ${clock(this.#loadedAt)}`;
      patch(this.#lag, isBehind && badge("warn", lag));
    });
  }

  #show(body: boolean, message?: string): void {
    this.#body.hidden = !body;
    patch(this.#problem, message && problem(message.replace(measureField, "")));
  }
}
