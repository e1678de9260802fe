// Numbers and times as text. One spelling in every locale: a decimal point, as in the notation of measures.

export const absent = "—";

const fiveDigits = new Intl.NumberFormat("en-US", { minimumSignificantDigits: 5, maximumSignificantDigits: 5 });
const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 14 });
const large = new Intl.NumberFormat("en-US", {
  notation: "compact",
  minimumSignificantDigits: 5,
  maximumSignificantDigits: 5,
});
const plain = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 15 });

/** A measured amount, to five significant digits or to the unit. From ten million it reads as 12.346M or 1.2346B. */
export function amount(value: number | undefined): string {
  if (value === undefined) return absent;
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  if (value === 0) return "0";
  if (isExtreme(value)) return minus(value.toExponential(4));
  return minus((Math.abs(value) >= 1e7 ? large : Math.abs(value) >= 1e4 ? whole : fiveDigits).format(value));
}

/** A number that a person chose, such as a limit: every digit, and no padding. */
export function exact(value: number): string {
  return minus(isExtreme(value) ? value.toExponential() : plain.format(value));
}

/** A round number on an axis. */
export function tick(value: number): string {
  return Math.abs(value) >= 1e4 && !isExtreme(value) ? minus(compact.format(value)) : exact(+value.toPrecision(12));
}

export function count(value: number): string {
  return whole.format(value);
}

export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function percent(share: number, decimals = 1): string {
  const least = 10 ** -decimals;
  return share > 0 && share * 100 < least / 2 ? `<${least}%` : minus(`${(share * 100).toFixed(decimals)}%`);
}

export function pValue(value: number): string {
  return value < 0.001 ? "< 0.001" : value.toFixed(3);
}

/** The time of day in the browser's zone. */
export function clock(millis: number): string {
  return new Date(millis).toLocaleTimeString("en-GB");
}

/** When something happened, in the browser's zone. The date is left out today. */
export function localMoment(millis: number): string {
  // Swedish dates are those of ISO 8601.
  const [date, today] = [new Date(millis), new Date()].map((time) => time.toLocaleDateString("sv"));
  return date === today ? clock(millis) : `${date} ${clock(millis)}`;
}

/** A sample's own time, in UTC. Midnight stands for a date. */
export function moment(millis: number): string {
  const [date = "", time = ""] = new Date(millis).toISOString().split("T");
  return time.startsWith("00:00:00.000") ? date : `${date} ${time.slice(0, 8)}`;
}

export function duration(seconds: number): string {
  const units = [
    [86400, "day"],
    [3600, "hour"],
    [60, "minute"],
  ] as const;
  const [size, unit] = units.find(([size]) => seconds % size === 0) ?? [1, "second"];
  return `${exact(seconds / size)} ${unit}${seconds === size ? "" : "s"}`;
}

function isExtreme(value: number): boolean {
  return value !== 0 && (Math.abs(value) >= 1e15 || Math.abs(value) < 1e-5);
}

export function minus(text: string): string {
  return text.replaceAll("-", "−");
}
