// The page gets every list a part at a time.
import type { Page } from "./answers.ts";

const DEFAULT_ROWS = 100;
const MAX_ROWS = 500;

/** A position or a count in a query. Anything that is no such number counts as 0. */
export const wholeNumber = (text: string | null) => Math.max(0, Math.floor(Number(text)) || 0);

/**
 * The part of a list that a query wants: `count` rows from the position `at`. It may name a row as its `anchor`, with
 * the position `anchorAt` that the row had, so that it keeps seeing the same rows while others are added before them.
 *
 * @param positionOf Where the row of an id is now, or -1.
 */
export function partWanted(
  query: URLSearchParams,
  total: number,
  positionOf: (id: string) => number,
): { start: number; end: number; shift: number } {
  const count = Math.min(MAX_ROWS, wholeNumber(query.get("count")) || DEFAULT_ROWS);
  const anchor = query.get("anchor");
  const position = anchor === null ? -1 : positionOf(anchor);
  const shift = position < 0 ? 0 : position - wholeNumber(query.get("anchorAt"));
  if (!query.has("at")) {
    const start = wholeNumber(query.get("from"));
    return { start, end: Math.min(total, start + count), shift: 0 };
  }
  // A list that has shrunk shows what remains.
  const start = Math.max(0, Math.min(wholeNumber(query.get("at")) + shift, total - count));
  return { start, end: Math.min(total, start + count), shift };
}

/** A part of a list that is in memory. */
export function pageOf<Item, Row>(
  items: readonly Item[],
  query: URLSearchParams,
  idOf: (item: Item) => string,
  toRow: (item: Item) => Row,
): Page<Row & { id: string }> {
  const total = items.length;
  const { start, end, shift } = partWanted(query, total, (id) => items.findIndex((item) => idOf(item) === id));
  const rows = items.slice(start, end).map((item) => ({ id: idOf(item), ...toRow(item) }));
  return { total, start, rows, shift, next: end < total ? `${end}` : undefined };
}
