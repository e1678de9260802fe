import { svg } from "../widgets/dom.js";
import { amount } from "../widgets/format.js";

const length = 60;
const width = 120;
const height = 28;

/** The latest values of one measure on each listed feed, about one a second. */
export class Trends {
  #measure = "";
  #values = new Map<string, number[]>();
  #recordedAt = 0;

  record(measure: string, latest: [key: string, value: number | undefined][]): void {
    const isKnown = measure === this.#measure && latest.every(([id]) => this.#values.has(id));
    if (isKnown && Date.now() - this.#recordedAt < 900) return;
    this.#recordedAt = Date.now();
    const before = measure === this.#measure ? this.#values : new Map<string, number[]>();
    this.#measure = measure;
    this.#values = new Map(
      latest.map(([id, value]) => [
        id,
        Number.isFinite(value) ? [...(before.get(id) ?? []), value!].slice(-length) : [],
      ]),
    );
  }

  sparkline(key: string): SVGElement | undefined {
    const values = this.#values.get(key) ?? [];
    if (values.length === 0) return undefined;
    const low = Math.min(...values);
    const high = Math.max(...values);
    const x = (index: number) => 3 + (width - 6) * (values.length > 1 ? index / (values.length - 1) : 1);
    const y = (value: number) => 3 + (height - 6) * (high > low ? (high - value) / (high - low) : 0.5);
    const points = values.map((value, index) => `${x(index).toFixed(1)},${y(value).toFixed(1)}`).join(" ");
    const label = `From ${amount(values[0])} to ${amount(values.at(-1))}`;
    return svg(
      "svg",
      { class: "sparkline", width, height, role: "img", "aria-label": label },
      svg("polyline", { points }),
      svg("circle", { cx: x(values.length - 1), cy: y(values.at(-1)!), r: 1.5 }),
    );
  }
}
