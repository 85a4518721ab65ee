// The page gets every list a part at a time.

export const PAGE_ROWS = 100;

/** A part of a list. `next` is what to pass as `from` for the following one, if there is one. */
export interface Page<Row> {
  total: number;
  rows: Row[];
  next: string | undefined;
}

/** A part of a list that is in memory, where `from` is a position. */
export function pageOf<Item, Row>(
  items: readonly Item[],
  query: URLSearchParams,
  toRow: (item: Item) => Row,
): Page<Row> {
  const start = Math.max(0, Number(query.get("from")) || 0);
  const end = start + PAGE_ROWS;
  return {
    total: items.length,
    rows: items.slice(start, end).map(toRow),
    next: end < items.length ? `${end}` : undefined,
  };
}
