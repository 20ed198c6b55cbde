import type { Opening } from "../map-format.ts";
import { MemorySource } from "../map-source.ts";
import { TextRows } from "../text-rows.ts";

/** Room for a title, a header and a count. */
const MOST_ROWS_ABOVE = 20;

export function isDataRow(rows: TextRows): boolean {
  let numbers = 0;
  for (let index = 0; index < rows.count && numbers < 3; index++) if (rows.isNumber(index)) numbers++;
  return numbers === 3;
}

/** Whether a row has the fields, and all are empty. pandas writes NaN so. */
export function hasNoPosition(rows: TextRows, columns: readonly number[]): boolean {
  return columns.every((column) => rows.isEmpty(column)) && rows.isEnded &&
    rows.text().split(rows.rowSeparator).length > Math.max(...columns);
}

/** Whether a file is text that comes to a row of three or more numbers within a few lines. */
export function looksLikeTable({ bytes, text }: Opening): boolean {
  // deno-lint-ignore no-control-regex
  if (/^[[{<]|^[^]{0,255}[\0-\x08]/.test(text)) return false;
  const rows = new TextRows(new MemorySource(bytes));
  for (let above = 0; above <= MOST_ROWS_ABOVE && rows.advance(); above++) {
    // Prose may hold three numbers too, but seldom on two lines running.
    if (isDataRow(rows)) return rows.isNumber(0) || !rows.advance() || isDataRow(rows);
  }
  return false;
}
