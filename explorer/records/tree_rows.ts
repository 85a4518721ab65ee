// The rows of a value's tree: those of all that is expanded, loaded as they are needed.
import type { OpenRecord, ValueNode } from "../../lib/explore/records/answers.ts";
import { ask } from "../app/server.ts";
import type { Place } from "./place.ts";

/** More parts than this are put into ranges, and more ranges than this into wider ones. */
const MAX_SIBLINGS = 100;

export interface TreeRow {
  /** Stays the same when the record changes. */
  id: number;
  parent: TreeRow | undefined;
  level: number;
  /** Its place among its siblings, from 1, and their number. */
  position: number;
  siblings: number;
  node: ValueNode;
  /** Set if the row stands only for these of the node's parts. */
  range?: { start: number; end: number };
  isExpanded: boolean;
}

export interface LoadedTree extends OpenRecord {
  rows: TreeRow[];
}

export const TOP_ID = 0;

/** The steps from the whole value to a row's node. */
export function trailOf(row: TreeRow): string[] {
  const trail: string[] = [];
  for (; row.parent; row = row.parent) if (!row.range) trail.push(row.node.step);
  return trail.reverse();
}

export class TreeLoader {
  readonly expanded = new Set([TOP_ID]);
  readonly #place: Place;
  readonly #ids = new Map<string, number>();
  /** The parts that have been loaded, of one version of the value. */
  #loaded = { version: "", parts: new Map<string, ValueNode[]>() };

  constructor(place: Place) {
    this.#place = place;
  }

  #idOf(parent: TreeRow, step: string): number {
    const key = `${parent.id} ${step}`;
    if (!this.#ids.has(key)) this.#ids.set(key, this.#ids.size + 1);
    return this.#ids.get(key)!;
  }

  async #nodesIn(address: string, start: number, signal: AbortSignal): Promise<ValueNode[]> {
    const { version, parts } = this.#loaded;
    const key = `${address} ${start}`;
    if (!parts.has(key)) parts.set(key, await ask("valueParts", { ...this.#place, version, address, start }, signal));
    return parts.get(key)!;
  }

  async #childrenOf(parent: TreeRow, signal: AbortSignal): Promise<TreeRow[]> {
    const { node, range: { start, end } = { start: 0, end: node.count } } = parent;
    let width = 1;
    while (end - start > width * MAX_SIBLINGS) width *= MAX_SIBLINGS;
    const children: (Pick<TreeRow, "node" | "range"> & { step: string })[] = [];
    if (width === 1) {
      for (const part of await this.#nodesIn(node.address, start, signal)) {
        children.push({ node: part, step: part.step });
      }
    } else {
      for (let at = start; at < end; at += width) {
        children.push({ node, range: { start: at, end: Math.min(end, at + width) }, step: `[${at} ${width}` });
      }
    }
    return children.map(({ node, range, step }, i) => {
      const id = this.#idOf(parent, step);
      const isExpanded = node.count > 0 && this.expanded.has(id);
      return {
        id,
        parent,
        level: parent.level + 1,
        position: i + 1,
        siblings: children.length,
        node,
        range,
        isExpanded,
      };
    });
  }

  async load(signal: AbortSignal): Promise<LoadedTree> {
    const record = await ask<OpenRecord>("record", this.#place, signal);
    const { version, top } = record;
    if (version !== this.#loaded.version) this.#loaded = { version, parts: new Map() };
    const isExpanded = top.count > 0 && this.expanded.has(TOP_ID);
    const due: TreeRow[] = [{
      id: TOP_ID,
      parent: undefined,
      level: 1,
      position: 1,
      siblings: 1,
      node: top,
      isExpanded,
    }];
    const rows: TreeRow[] = [];
    for (let row = due.pop(); row; row = due.pop()) {
      rows.push(row);
      if (row.isExpanded) due.push(...(await this.#childrenOf(row, signal)).reverse());
    }
    return { ...record, rows };
  }
}
