import { isInterruption } from "../server/pacing.js";
import { Refusal } from "../server/requests.js";
import { h, patch } from "./dom.js";
import { problem } from "./signs.js";

/** A button that saves a file from the server. A plain link could not send the key. */
export function downloadButton(label: string, load: () => Promise<File>): HTMLElement {
  const button = h("button", { type: "button", class: "quiet download" }, label);
  const message = h("div", { role: "alert" });
  button.addEventListener("click", async () => {
    button.disabled = true;
    patch(message);
    try {
      const file = await load();
      const href = URL.createObjectURL(file);
      h("a", { href, download: file.name }).click();
      URL.revokeObjectURL(href);
    } catch (error) {
      if (!(error instanceof Refusal || isInterruption(error))) throw error;
      patch(message, problem(error instanceof Refusal ? error.message : "The download broke off."));
    } finally {
      button.disabled = false;
    }
  });
  return h("div", {}, button, message);
}
