// The columns that every table of feeds has.

import type { Row } from "../server/frame.js";
import { type Child, h } from "./dom.js";
import { absent, count } from "./format.js";
import { limitsSummary } from "./limit-signs.js";
import { badge, icon, problem } from "./signs.js";
import type { Column } from "./table.js";
import { estimateOf, type Footnotes } from "./values.js";

export const limitsColumn: Column<Row> = {
  title: "Limits",
  kind: "text",
  cell: ({ feed, isMissing, limits, beneath }) => [
    feed ? limitsSummary(limits) : isMissing ? absent : badge("warn", "Unknown"),
    beneath && beneath.breached > 0 && h("p", {}, badge("bad", `${count(beneath.breached)} breached beneath`)),
    beneath && beneath.unknown > 0 && h("p", {}, badge("warn", `${count(beneath.unknown)} unknown beneath`)),
  ],
};

/** Whom a node of a timeline waits for. The server names up to ten. */
export function waitingFor({ report }: Row): Child {
  const names = report?.waitingFor ?? [];
  const list = names.map((name, i) => [i > 0 && ", ", h("bdi", {}, name)]);
  return names.length > 0 && ["Waiting for ", list, names.length >= 10 && " and perhaps others"];
}

export function waiting(row: Row): Child {
  const names = waitingFor(row);
  return names && h("p", { class: "remark waiting" }, icon("warn"), " ", names);
}

export function measureColumns(measures: string[], footnotes: Footnotes): Column<Row>[] {
  return measures.map((title) => ({ title, cell: (row) => footnotes.value(estimateOf(row, title)) }));
}

/** Why a row's values are old or absent, if they are. */
export function rowWarning({ problem: cause, secondsBehind }: Row): Child {
  if (cause) return problem(cause);
  return secondsBehind !== undefined && h("p", {}, badge("warn", `Behind by ${count(secondsBehind)} s`));
}
