// The columns that every table of feeds has.

import type { Row } from "../server/frame.js";
import { type Child, h } from "./dom.js";
import { absent, count } from "./format.js";
import { limitsSummary } from "./limit-signs.js";
import { badge, problem } from "./signs.js";
import type { Column } from "./table.js";
import { estimateOf, type Footnotes } from "./values.js";

export const limitsColumn: Column<Row> = {
  title: "Limits",
  kind: "text",
  cell: (row) => (row.feed ? limitsSummary(row.limits) : row.isMissing ? absent : badge("warn", "Unknown")),
};

export function measureColumns(measures: string[], footnotes: Footnotes): Column<Row>[] {
  return measures.map((title) => ({ title, cell: (row) => footnotes.value(estimateOf(row, title)) }));
}

/** Why a row's values are old or absent, if they are. */
export function rowWarning({ problem: cause, secondsBehind }: Row): Child {
  if (cause) return problem(cause);
  return secondsBehind !== undefined && h("p", {}, badge("warn", `Behind by ${count(secondsBehind)} s`));
}
