import { setTitle, showLocked } from "./server/connection.js";
import { key } from "./server/key.js";
import type { Page } from "./view.js";
import { h, patch } from "./widgets/dom.js";
import { command, problem, remark } from "./widgets/signs.js";

/** Stands in for any view while the server wants an API key. */
export class KeyPage implements Page {
  readonly element: HTMLElement;
  /** Why the server refused, once it has. Then no other page is shown until this one reloads. */
  reason?: string;
  readonly #problem = h("div", { role: "alert" });
  // A header can carry nothing but printable ASCII.
  readonly #input = h("input", {
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    autocomplete: "off",
    "aria-label": "API key",
  });

  constructor() {
    const submit = h("button", { class: "primary" }, "Open");
    const form = h("form", { class: "inline-form" }, this.#input, submit, this.#problem);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      key.set(this.#input.value.trim());
      // Nothing that the previous key was shown may survive.
      location.reload();
    });
    this.element = h(
      "section",
      { class: "panel notice" },
      h("h1", {}, "This server needs an API key"),
      remark("The key is kept in this tab until you close it. The read role is enough."),
      form,
      remark("Whoever runs the server makes keys with:"),
      command("riskgrpc keys create screen --role read"),
    );
  }

  show(): void {
    setTitle("Key needed");
    showLocked();
    const refusal = this.reason?.endsWith("has been revoked")
      ? "That key has been revoked. Ask whoever runs the server for a new one."
      : "The server did not accept that key. Check that all of it was copied.";
    patch(this.#problem, key.get() !== null && problem(refusal));
    key.forget();
    this.#input.focus();
  }
}
