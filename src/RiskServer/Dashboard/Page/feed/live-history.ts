import { type FeedReport, real } from "../server/contract.js";

export interface LivePoint {
  millis: number;
  /** By measure. Empty from where the page stopped listening. */
  values: Map<string, number | undefined>;
}

const capacity = 3600;

/** The latest reports of one feed that this tab has seen. The server keeps samples, not reports. */
export class LiveHistory {
  #subject?: string;
  #points: LivePoint[] = [];
  /** The last moment at which the latest report was known to stand. */
  #confirmed = 0;

  record(report: FeedReport): void {
    const values = new Map(report.estimates?.map(({ measure, value }) => [measure, real(value)]));
    this.#confirmed = Date.now();
    const last = this.#points.at(-1)?.values;
    if (last?.size === values.size && [...values].every(([measure, value]) => last.get(measure) === value)) return;
    this.#points.push({ millis: this.#confirmed, values });
    if (this.#points.length > capacity) this.#points.shift();
  }

  /** Forgets the reports of any other feed or node. */
  keepOnly(subject: string): void {
    if (subject !== this.#subject) this.#points = [];
    this.#subject = subject;
  }

  /** Ends the line, so that it does not bridge a time in which values may have changed unseen. */
  interrupt(): void {
    if (this.#isRunning()) this.#points = [...this.points(), { millis: this.#confirmed + 1, values: new Map() }];
  }

  points(): LivePoint[] {
    const last = this.#points.at(-1);
    const idle = last && this.#isRunning() && this.#confirmed > last.millis;
    return idle ? [...this.#points, { ...last, millis: this.#confirmed }] : this.#points;
  }

  #isRunning(): boolean {
    return (this.#points.at(-1)?.values.size ?? 0) > 0;
  }
}
