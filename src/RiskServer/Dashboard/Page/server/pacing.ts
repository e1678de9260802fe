// When to ask the server again.

/** Resolves after a time, or as soon as a signal aborts. */
export function pause(millis: number, ...signals: AbortSignal[]): Promise<void> {
  return new Promise((resolve) => {
    const finish = () => {
      clearTimeout(timer);
      signals.forEach((signal) => signal.removeEventListener("abort", finish));
      resolve();
    };
    const timer = setTimeout(finish, signals.some((signal) => signal.aborted) ? 0 : millis);
    signals.forEach((signal) => signal.addEventListener("abort", finish));
  });
}

/** A panel that has missed a change for this long says that it is behind. */
const behindMillis = 3000;
const longestRestMillis = 20_000;

/** The changes of the feed in view, which make the slower panels reload. Those during a load count as one. */
export class Changes {
  readonly #signal: AbortSignal;
  readonly #listeners: (() => void)[] = [];

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  raise(): void {
    this.#listeners.forEach((listener) => listener());
  }

  /**
   * Runs `load` after each change while the tab is in sight, and again if it could not reach the server. `tell` hears
   * whether what was last loaded is behind.
   */
  async each(load: () => Promise<void>, tell: (isBehind: boolean) => void): Promise<void> {
    const signal = this.#signal;
    // The time of the first change that is not drawn, and of the first that no load has begun on.
    let undrawn: number | undefined = performance.now();
    let unloaded: number | undefined;
    let wake = () => {};
    this.#listeners.push(() => {
      undrawn ??= performance.now();
      unloaded ??= performance.now();
      wake();
    });
    const check = () => tell(undrawn !== undefined && performance.now() - undrawn > behindMillis);
    const ticker = setInterval(check, 500);
    signal.addEventListener("abort", () => clearInterval(ticker));

    let tookBefore = 0;
    while (!signal.aborted) {
      if (unloaded === undefined) await new Promise<void>((resolve) => (wake = resolve));
      const start = performance.now();
      let restMillis = 0;
      if (!document.hidden && !signal.aborted) {
        unloaded = undefined;
        try {
          await load();
          undrawn = unloaded;
          check();
          // Costly work takes a tenth of the time. One slow load may be only a stall, so the quicker of two decides.
          const took = performance.now() - start;
          restMillis = Math.min(9 * Math.min(took, tookBefore), longestRestMillis);
          tookBefore = took;
        } catch (error) {
          if (!isInterruption(error)) throw error;
          unloaded = start;
        }
      }
      await pause(Math.max(restMillis, 1000), signal);
    }
  }
}

/** The server did not answer, or cannot just now. Trying again may help. */
export class Outage extends Error {}

/** The server wants a key, or another one. */
export class Locked extends Error {}

export function isInterruption(error: unknown): boolean {
  return error instanceof Outage || error instanceof Locked;
}
