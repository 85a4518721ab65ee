// Which of the entries that were removed and added are the same ones under other paths.

import { crc32 } from "../base/mod.ts";
import type { ReadTransaction } from "../buckets/mod.ts";
import { isLinkMode } from "../files/mod.ts";
import { isSameRun, readRun } from "./compare.ts";
import { groupBy } from "./group_by.ts";
import type { Listed } from "./listed.ts";

/** Files are told apart by this much of their start, and a longer one is never taken for an edit of another. */
const READ_BYTES = 256 * 1024;
/** With more files than this left on either side, none are compared line by line. */
const MAX_COMPARED_FILES = 1000;
/** A file is tried against this many with the same start, and a line that more files have says nothing. */
const MAX_CANDIDATES = 16;
const NEWLINE = 10;

/** An entry that was removed or added. */
export interface Moved {
  readonly path: string;
  readonly entry: Listed;
}

export const parentOf = (path: string) => path.slice(0, path.lastIndexOf("/"));
const hasBytes = ({ entry }: Moved) => !entry.isDirectory && entry.size > 0;

/** For the checksum of each line, how many bytes such lines have in all. */
function linesOf(bytes: Uint8Array): Map<number, number> {
  const lines = new Map<number, number>();
  for (let at = 0; at < bytes.length;) {
    const end = bytes.indexOf(NEWLINE, at) + 1 || bytes.length;
    const line = crc32(bytes.subarray(at, end));
    lines.set(line, (lines.get(line) ?? 0) + end - at);
    at = end;
  }
  return lines;
}

class RenameFinder {
  /** For each added entry that has one, the removed entry that it was. */
  readonly sources = new Map<Moved, Moved>();
  readonly #tx: ReadTransaction;
  /** Those that have no partner yet. */
  readonly #removed: Set<Moved>;
  readonly #added: Set<Moved>;

  constructor(tx: ReadTransaction, removed: Moved[], added: Moved[]) {
    this.#tx = tx;
    this.#removed = new Set(removed);
    this.#added = new Set(added);
  }

  #pair(from: Moved | undefined, to: Moved): void {
    if (!from || isLinkMode(from.entry.mode) !== isLinkMode(to.entry.mode) || !this.#removed.delete(from)) return;
    this.#added.delete(to);
    this.sources.set(to, from);
  }

  /** What was renamed as such, however much it has been edited. */
  byIdentity(): void {
    const byId = new Map(Array.from(this.#removed, (from) => [from.entry.id, from]));
    for (const to of this.#added) this.#pair(byId.get(to.entry.id), to);
  }

  /** Files that were copied, and then removed. Of several that are the same, one with the same name is preferred. */
  byBytes(): void {
    const [removed, added] = [this.#removed, this.#added].map((side) => [...side].filter(hasBytes));
    const [oldSizes, newSizes] = [removed, added].map((side) => new Set(side.map(({ entry }) => entry.size)));
    const keysOf = ({ entry }: Moved) => {
      if (!oldSizes.has(entry.size) || !newSizes.has(entry.size)) return [];
      const key = `${isLinkMode(entry.mode)} ${entry.size} ${crc32(readRun(this.#tx, entry, 0, READ_BYTES))}`;
      return [`${key} ${entry.name}`, key];
    };
    const groups = groupBy(removed.reverse(), keysOf);
    for (const to of added) {
      const candidates = keysOf(to).flatMap((key) => {
        const group = groups.get(key) ?? [];
        while (group.length > 0 && !this.#removed.has(group.at(-1)!)) group.pop();
        return group.slice(-MAX_CANDIDATES).reverse();
      });
      this.#pair(candidates.find((from) => this.#removed.has(from) && isSameRun(this.#tx, from.entry, to.entry)), to);
    }
  }

  /** Files that were written anew elsewhere, with at least half of their bytes in the same lines. */
  byLines(): void {
    const isCompared = (it: Moved) => hasBytes(it) && it.entry.size <= READ_BYTES && !isLinkMode(it.entry.mode);
    const [removed, added] = [this.#removed, this.#added].map((side) => [...side].filter(isCompared));
    if ([removed, added].some(({ length }) => length === 0 || length > MAX_COMPARED_FILES)) return;
    const oldLines = new Map(removed.map((from) => [from, linesOf(readRun(this.#tx, from.entry))]));
    const byLine = groupBy(removed, (from) => oldLines.get(from)!.keys());
    for (const to of added) {
      const shared = new Map<Moved, number>();
      for (const [line, bytes] of linesOf(readRun(this.#tx, to.entry))) {
        const owners = byLine.get(line) ?? [];
        for (const from of owners.length > MAX_CANDIDATES ? [] : owners) {
          shared.set(from, (shared.get(from) ?? 0) + Math.min(bytes, oldLines.get(from)!.get(line)!));
        }
      }
      const likeness = (from: Moved) => shared.get(from)! / Math.max(from.entry.size, to.entry.size);
      const alike = [...shared.keys()].filter((from) => this.#removed.has(from) && likeness(from) >= 0.5);
      this.#pair(alike.sort((a, b) => likeness(b) - likeness(a))[0], to);
    }
  }

  /** Directories of which most entries have gone to one new directory, under the same names. */
  byEntries(added: Moved[]): void {
    const isDirectory = ({ entry }: Moved) => entry.isDirectory;
    const oldDirectories = new Map([...this.#removed].filter(isDirectory).map((from) => [from.path, from]));
    if (oldDirectories.size === 0) return;
    const entriesOf = groupBy(added, ({ path }) => [parentOf(path)]);
    // From the bottom up, so that subdirectories count.
    for (const to of [...this.#added].filter(isDirectory).reverse()) {
      const bySource = groupBy(entriesOf.get(to.path) ?? [], (child) => {
        const from = this.sources.get(child);
        return from?.entry.name === child.entry.name ? [parentOf(from.path)] : [];
      });
      for (const [path, { length }] of bySource) {
        const from = oldDirectories.get(path);
        if (from && 2 * length > from.entry.size && this.#added.has(to)) this.#pair(from, to);
      }
    }
  }
}

/** For each added entry that is a removed one under a new path, that one. Both lists are in order of path. */
export function findRenames(tx: ReadTransaction, removed: Moved[], added: Moved[]): Map<Moved, Moved> {
  const finder = new RenameFinder(tx, removed, added);
  finder.byIdentity();
  finder.byBytes();
  finder.byLines();
  finder.byEntries(added);
  return finder.sources;
}
