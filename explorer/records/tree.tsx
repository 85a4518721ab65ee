// A value as a tree: https://www.w3.org/WAI/ARIA/apg/patterns/treeview/
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { nameOf } from "../parts/text.ts";
import type { TreeRow } from "./tree_rows.ts";

/** Deeper rows are indented no further, and tell their level instead. */
const MAX_INDENT = 14;
const PAGE_ROWS = 15;

interface TreeProps {
  rows: TreeRow[];
  current: TreeRow;
  onSelect(row: TreeRow): void;
  onToggle(row: TreeRow): void;
  /** What other keys do to the current row, by their names. */
  keys: Record<string, (() => void) | undefined>;
}

function Label({ row: { node, range, isExpanded } }: { row: TreeRow }) {
  if (range) {
    const last = node.stride > 1 && range.end === node.count ? "end" : range.end * node.stride - 1;
    return <span class="quiet">[{range.start * node.stride} … {last}]</span>;
  }
  // A piece of a string keeps its lines.
  const text = node.kind === "text" ? node.preview.replace(/[^\n\t ]+/g, nameOf) : nameOf(node.preview);
  const fits = node.count === 0 && !isExpanded;
  return (
    <span class={fits ? "label" : "label one-line"}>
      <span class="name">{nameOf(node.name)}</span>
      {": "}
      {node.sameAs !== undefined && <span class="same">same as {nameOf(node.sameAs)}</span>}
      <span class={`is-${node.kind}`}>{text}</span>
    </span>
  );
}

export function Tree({ rows, current, onSelect, onToggle, keys }: TreeProps) {
  const treeId = useId();
  const tree = useRef<HTMLDivElement>(null);
  const at = rows.indexOf(current);
  useLayoutEffect(() => {
    if (document.activeElement !== tree.current) return;
    document.getElementById(`${treeId}-${current.id}`)?.scrollIntoView({ block: "nearest" });
  }, [current.id]);

  const moveTo = (position: number) => onSelect(rows[Math.max(0, Math.min(rows.length - 1, position))]);
  const toggle = () => current.node.count > 0 && onToggle(current);
  const commands: Record<string, (() => unknown) | undefined> = {
    ArrowDown: () => moveTo(at + 1),
    ArrowUp: () => moveTo(at - 1),
    PageDown: () => moveTo(at + PAGE_ROWS),
    PageUp: () => moveTo(at - PAGE_ROWS),
    Home: () => moveTo(0),
    End: () => moveTo(rows.length),
    ArrowRight: () => current.isExpanded ? moveTo(at + 1) : toggle(),
    ArrowLeft: () => current.isExpanded ? toggle() : onSelect(current.parent ?? current),
    " ": toggle,
    Enter: current.node.count > 0 ? toggle : keys.F2,
    ...keys,
  };

  /** Any other character goes to the next name that begins with it. */
  function findName(character: string) {
    const following = [...rows.slice(at + 1), ...rows.slice(0, at)];
    onSelect(following.find(({ node, range }) => !range && node.name.toLowerCase().startsWith(character)) ?? current);
  }

  function onKey(event: KeyboardEvent) {
    const { key } = event;
    const command = Object.hasOwn(commands, key) ? commands[key] : undefined;
    if (event.ctrlKey || event.metaKey || event.altKey || (!command && key.length > 1)) return;
    event.preventDefault();
    if (command) command();
    else findName(key.toLowerCase());
  }

  function onClick(row: TreeRow) {
    onSelect(row);
    if (row.node.count > 0 && getSelection()?.isCollapsed !== false) onToggle(row);
  }

  return (
    <div
      ref={tree}
      role="tree"
      class="tree"
      tabIndex={0}
      aria-label="Value"
      aria-activedescendant={`${treeId}-${current.id}`}
      onKeyDown={onKey}
    >
      {rows.map((row) => (
        <div
          role="treeitem"
          key={row.id}
          id={`${treeId}-${row.id}`}
          style={{ "--indent": Math.min(row.level, MAX_INDENT) }}
          aria-level={row.level}
          aria-posinset={row.position}
          aria-setsize={row.siblings}
          aria-expanded={row.node.count > 0 ? row.isExpanded : undefined}
          aria-selected={row === current}
          onClick={() => onClick(row)}
          onDblClick={() => row.node.count === 0 && keys.F2?.()}
        >
          {row.level > MAX_INDENT && <span class="level" aria-hidden="true">{row.level}</span>}
          <Label row={row} />
        </div>
      ))}
    </div>
  );
}
