// A table that scrolls through any number of rows, of which the server sends those near the ones in sight.
import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Identified, Page } from "../../lib/explore/answers.ts";
import { useFollowed } from "../app/live.ts";
import { apiUrl, ask, type Parameters } from "../app/server.ts";
import { Problem } from "./panels.tsx";
import { Scroller } from "./scroller.ts";
import { counted } from "./text.ts";

/** Rows are asked for in four of these blocks, of which one lies above those in sight. */
const BLOCK_ROWS = 50;
const SPARE_ROWS = 10;
/** A longer id would not fit into a request. */
const MAX_ANCHOR_LENGTH = 500;

export interface Column<Row> {
  title: string;
  /** A track of a CSS grid, such as "90px" or "minmax(160px, 2fr)". */
  width: string;
  class?: string;
  cell(row: Row): ComponentChildren;
  sorted?: "ascending" | "descending";
  onSort?(): void;
}

export interface ListProps<Row> {
  label: string;
  /** A query that answers with a `Page`. */
  query: string;
  parameters?: Parameters;
  columns: Column<Row>[];
  /** What a row is called, for the count. */
  unit: [one: string, many?: string];
  whenEmpty: string;
  /** The id of the row that is open. */
  open?: string;
  /** For a click, or Enter. */
  onOpen?(row: Row): void;
  /** What other keys do to the row that has the cursor, by their names. */
  keys?: Record<string, (row: Row) => void>;
  /** Rows are asked for again when this changes, as they are when the store does. */
  revision?: unknown;
}

/** Where a key puts the cursor, if it moves it. */
function cursorAfter(key: string, cursor: number, rowsInSight: number, total: number): number | undefined {
  const page = Math.max(1, Math.floor(rowsInSight));
  const steps: Record<string, number> = {
    ArrowDown: 1,
    ArrowUp: -1,
    PageDown: page,
    PageUp: -page,
    End: total,
    Home: -total,
  };
  return Object.hasOwn(steps, key) ? Math.max(0, Math.min(total - 1, cursor + steps[key])) : undefined;
}

function Headings<Row>({ columns }: { columns: Column<Row>[] }) {
  return (
    <div role="row" aria-rowindex={1} class="headings">
      {columns.map(({ title, sorted, onSort, class: className }) => (
        <div role="columnheader" key={title} class={className} aria-sort={sorted}>
          {onSort ? <button type="button" onClick={onSort}>{title}</button> : title}
        </div>
      ))}
    </div>
  );
}

export function List<Row extends Identified>(props: ListProps<Row>) {
  const { label, query, parameters, columns, unit, whenEmpty, open, onOpen, keys = {}, revision } = props;
  const subject = apiUrl(query, parameters);
  const listId = useId();
  const grid = useRef<HTMLDivElement>(null);
  const [, redraw] = useState({});
  const [cursor, setCursor] = useState(0);
  /** The rows that have been drawn last, unless those were of another subject. */
  const drawn = useRef<{ subject: string; page: Page<Row> }>(undefined);
  const before = drawn.current?.subject === subject ? drawn.current.page : undefined;
  const hovered = useRef<string>(undefined);

  const savedFirst = () => Number(sessionStorage.getItem(subject));
  const firstWanted = before ? new Scroller(grid.current, before.total).first : savedFirst();
  const at = Math.max(0, Math.floor(firstWanted / BLOCK_ROWS) - 1) * BLOCK_ROWS;

  /** The row that stays in its place while others come and go. At the very top, new rows come into sight instead. */
  function anchor(): Parameters {
    const page = drawn.current?.subject === subject ? drawn.current.page : undefined;
    if (!page) return {};
    const scroller = new Scroller(grid.current, page.total);
    const inSight = page.rows.filter((_, i) => scroller.isInSight(page.start + i));
    const row = inSight.find(({ id }) => id === hovered.current) ?? inSight.find(({ id }) => id === open) ??
      (scroller.first > 0 ? inSight[0] : undefined);
    if (!row || row.id.length > MAX_ANCHOR_LENGTH) return {};
    return { anchor: row.id, anchorAt: page.start + page.rows.indexOf(row) };
  }

  const load = (signal: AbortSignal) =>
    ask<Page<Row>>(query, { ...parameters, at, count: 4 * BLOCK_ROWS, ...anchor() }, signal);
  const { value: page, error } = useFollowed(subject, load, `${at} ${revision}`);
  const total = page?.total ?? 0;
  const scroller = new Scroller(grid.current, total);

  useLayoutEffect(() => {
    if (!page) return void (drawn.current = undefined);
    const mounted = new Scroller(grid.current, total);
    if (!before) {
      mounted.first = savedFirst();
      const openAt = page.rows.findIndex(({ id }) => id === open);
      setCursor(openAt < 0 ? Math.ceil(mounted.first) : page.start + openAt);
    } else if (page.shift !== 0) {
      mounted.first = firstWanted + page.shift;
      setCursor((cursor) => cursor + page.shift);
    }
    drawn.current = { subject, page };
    redraw({});
  }, [page]);

  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => redraw({}));
    observer.observe(grid.current!);
    return () => observer.disconnect();
  }, []);

  function onScroll() {
    // The list also scrolls by itself as it is emptied for another subject.
    if (drawn.current?.subject !== subject) return;
    sessionStorage.setItem(subject, String(scroller.first));
    redraw({});
  }

  const cursorAt = Math.max(0, Math.min(cursor, total - 1));
  const rowAtCursor = page?.rows[cursorAt - page.start];

  function onKey(event: KeyboardEvent) {
    if (event.target !== grid.current || event.ctrlKey || event.metaKey || event.altKey) return;
    const moved = cursorAfter(event.key, cursorAt, scroller.rowsInSight, total);
    const command = event.key === "Enter" ? onOpen : Object.hasOwn(keys, event.key) && keys[event.key];
    if (moved === undefined && !command) return;
    event.preventDefault();
    if (moved !== undefined) {
      setCursor(moved);
      scroller.reveal(moved);
    } else if (command && rowAtCursor) {
      command(rowAtCursor);
    }
  }

  function onClick({ target }: MouseEvent, row: Row, position: number) {
    setCursor(position);
    const endsSelection = getSelection()?.isCollapsed === false && grid.current!.contains(getSelection()!.anchorNode);
    if (!endsSelection && !(target as Element).closest("a, button")) onOpen?.(row);
  }

  // Rows are chosen by where the list is about to be, or they would be drawn anew only to be scrolled to.
  const first = page && page !== before ? firstWanted + page.shift : scroller.first;
  const isNear = (position: number) =>
    position > first - SPARE_ROWS && position < first + scroller.rowsInSight + SPARE_ROWS;
  const rows = (page?.rows ?? []).map((row, i) => ({ row, position: page!.start + i })).filter(({ position }) =>
    isNear(position)
  );
  return (
    <>
      <div
        ref={grid}
        role="grid"
        class={total === 0 ? "list without-rows" : "list"}
        style={{ "--columns": columns.map(({ width }) => width).join(" ") }}
        tabIndex={0}
        aria-label={label}
        aria-rowcount={total + 1}
        aria-activedescendant={rowAtCursor && isNear(cursorAt) ? `${listId}-cursor` : undefined}
        onScroll={onScroll}
        onKeyDown={onKey}
        onPointerLeave={() => hovered.current = undefined}
      >
        <Headings columns={columns} />
        <div role="presentation" class="rows" style={{ height: `${scroller.height}px` }}>
          {rows.map(({ row, position }) => (
            <div
              role="row"
              key={row.id}
              id={position === cursorAt ? `${listId}-cursor` : undefined}
              class={position === cursorAt ? "cursor" : undefined}
              style={{ top: `${scroller.topOf(position)}px` }}
              aria-rowindex={position + 2}
              aria-selected={row.id === open}
              onPointerMove={() => hovered.current = row.id}
              onClick={(event) => onClick(event, row, position)}
            >
              {columns.map(({ title, cell, class: className }) => (
                <div role="gridcell" key={title} class={className}>{cell(row)}</div>
              ))}
            </div>
          ))}
        </div>
      </div>
      {error && <Problem error={error} />}
      {page && (total === 0 ? <p class="empty">{whenEmpty}</p> : <p class="count">{counted(total, ...unit)}</p>)}
    </>
  );
}
