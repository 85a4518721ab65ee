// Reading entries to show them: many at little cost, and what only some of them have.
import { native } from "../base/mod.ts";
import { userOf, type Volume } from "../buckets/mod.ts";
import { type Inode, isDirectory, type Outline } from "../store/mod.ts";
import { readData } from "./data/file_data.ts";
import { isLinkMode } from "./modes.ts";

/** How many entries one transaction reads. */
const BATCH = 4000;
/** Asking for a directory's entries costs about as much as reading this many. */
const QUERY_COST = 4;

/** An entry, and its path from the top of a listing, such as "a/b". */
export interface Outlined {
  path: string;
  entry: Outline;
}

/** Lists a directory, a batch at a time. With a test of names, it lists the entries at any depth that pass it. */
export class OutlineListing {
  readonly found: Outlined[] = [];
  readonly #volume: Volume;
  readonly #matches: ((name: string) => boolean) | undefined;
  readonly #waiting: { id: number; prefix: string; after: string }[];
  /** A directory that is moved meanwhile may be met twice. */
  readonly #met = new Set<number>();

  constructor(volume: Volume, top: Inode, matches?: (name: string) => boolean) {
    this.#volume = volume;
    this.#matches = matches;
    this.#waiting = top.size > 0 ? [{ id: top.id, prefix: "", after: "" }] : [];
  }

  get isDone(): boolean {
    return this.#waiting.length === 0;
  }

  #take(path: string, entry: Outline): void {
    if (!this.#matches || this.#matches(entry.name)) this.found.push({ path, entry });
    if (!this.#matches || !isDirectory(entry) || entry.size === 0 || this.#met.has(entry.id)) return;
    this.#met.add(entry.id);
    this.#waiting.push({ id: entry.id, prefix: `${path}/`, after: "" });
  }

  /** One step of a job. */
  readBatch(): void {
    this.#volume.read((tx) => {
      for (let room = BATCH; room > 0 && !this.isDone;) {
        const { id, prefix, after } = this.#waiting.at(-1)!;
        const entries = tx.inodes.outlines(id, after, room);
        this.#waiting.pop();
        if (entries.length === room) this.#waiting.push({ id, prefix, after: entries.at(-1)!.key });
        room -= entries.length + QUERY_COST;
        for (const entry of entries) this.#take(prefix + entry.name, entry);
      }
    });
  }
}

/** Where an entry leads, if it is still a link. */
export function linkTargetOf(volume: Volume, { id, mode }: Outline): string | undefined {
  if (!isLinkMode(mode)) return undefined;
  return volume.read((tx) => {
    const link = tx.inodes.get(id);
    if (!link || !isLinkMode(link.mode)) return undefined;
    const bytes = new Uint8Array(link.size);
    readData(tx, link, 0, bytes);
    return new native.TextDecoder().decode(bytes);
  });
}

/** What a file is locked with, if it is, such as "a sync access handle". */
export function lockOn(volume: Volume, { bottle, id }: Inode): string | undefined {
  return volume.read((tx) => userOf(tx, bottle, id));
}
