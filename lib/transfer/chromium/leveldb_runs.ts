// Sorted runs of a LevelDB database's updates, and their merging into one.
import type { Buffer } from "node:buffer";
import type { Compare, Update } from "./leveldb_files.ts";

/** Updates in the order of their keys, and the newest first among those of one key. */
export interface Run {
  /** No key of the run is below the one, or above the other. */
  lowest: Buffer;
  highest: Buffer;
  /** From the first whose key is not below `start`. */
  updates(start: Buffer | undefined): Iterator<Update, void>;
}

/** The position of the first of some sorted things whose key is not below `start`. */
export function seek(sorted: readonly { key: Buffer }[], compare: Compare, start: Buffer | undefined): number {
  let low = 0;
  for (let high = start ? sorted.length : 0; low < high;) {
    const middle = (low + high) >>> 1;
    if (compare(sorted[middle].key, start!) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

const orderOf = (compare: Compare) => (a: Update, b: Update) => compare(a.key, b.key) || b.sequence - a.sequence;

/** Sorts updates that are in memory into a run, unless there are none. */
export function runOf(updates: Update[], compare: Compare): Run | undefined {
  if (updates.length === 0) return undefined;
  updates.sort(orderOf(compare));
  return {
    lowest: updates[0].key,
    highest: updates.at(-1)!.key,
    *updates(start) {
      for (let i = seek(updates, compare, start); i < updates.length; i++) yield updates[i];
    },
  };
}

/** The newest update of each key. A run is begun only when its lowest key is reached, so few are open at once. */
export function* mergeRuns(runs: readonly Run[], compare: Compare, start: Buffer | undefined): Generator<Update, void> {
  const order = orderOf(compare);
  // In both lists, what comes next is at the end.
  const waiting = runs.filter(({ highest }) => !start || compare(highest, start) >= 0)
    .sort((a, b) => compare(b.lowest, a.lowest));
  const open: { head: Update; rest: Iterator<Update, void> }[] = [];
  const advance = (rest: Iterator<Update, void>) => {
    const head = rest.next().value;
    if (!head) return;
    let at = open.length;
    while (at > 0 && order(open[at - 1].head, head) < 0) at--;
    open.splice(at, 0, { head, rest });
  };
  let previous: Buffer | undefined;
  while (open.length > 0 || waiting.length > 0) {
    const next = open.at(-1);
    if (!next || (waiting.length > 0 && compare(waiting.at(-1)!.lowest, next.head.key) <= 0)) {
      advance(waiting.pop()!.updates(start));
      continue;
    }
    if (!previous || compare(previous, next.head.key) !== 0) yield next.head;
    previous = next.head.key;
    open.pop();
    advance(next.rest);
  }
}
