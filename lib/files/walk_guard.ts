// Notices when a long walk over a tree may have missed a file.
import { Fault, quote } from "../base/mod.ts";
import { findBucketOf, type Volume } from "../buckets/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import { changesBelow } from "./changes.ts";
import { flushBucket } from "./copying/copy.ts";
import type { Place } from "./files.ts";
import { describe, isWithin, pathOf } from "./names/paths.ts";
import { EMPTY_ROOT } from "./resolve.ts";

/**
 * A walk lists one directory after another, so an entry that moves from one not yet listed to one already listed is
 * seen in neither. That does not matter for an entry made after the walk began, such as a temporary file.
 */
export class WalkGuard {
  readonly #volume: Volume;
  readonly #top: Inode;
  readonly #created = new Set<number>();
  #seen: number;

  /** Starts guarding the directory at a place. It sees what this connection's handles have buffered there. */
  constructor({ files, path }: Place) {
    flushBucket(files.bucket);
    this.#volume = files.volume;
    const start = files.volume.read((tx) => ({ top: files.find(path), seen: tx.journal.latest() }));
    this.#top = start.top;
    this.#seen = start.seen;
  }

  /** The entry that the place led to when the guard started. */
  get top(): Inode {
    return this.#top;
  }

  #changed(what: string): Fault {
    return new Fault("changed", `${what} while it was being read. Try again, or read a snapshot.`);
  }

  /** @throws {Fault} If the walk may have missed something since the last check. */
  check(): void {
    if (this.#top === EMPTY_ROOT || !isDirectory(this.#top)) return;
    this.#volume.read((tx) => {
      const top = tx.inodes.get(this.#top.id);
      const isThere = top?.bottle === this.#top.bottle && findBucketOf(tx, top.bottle) && pathOf(tx, top) !== undefined;
      if (!isThere) throw this.#changed(`${quote(this.#top.name || "/")} was removed`);
      const changes = changesBelow(tx, top, this.#seen);
      if (!changes) throw this.#changed(`Too much in ${quote(describe(tx, top))} changed`);
      for (const { kind, inode, directory, parent, path, oldParent } of changes) {
        // A new directory may have come to hold old files.
        if (kind === "appeared" && oldParent === null && !directory) this.#created.add(inode);
        const hasArrived = oldParent !== null && isWithin(tx, parent, top.id);
        if (hasArrived && !this.#created.has(inode)) throw this.#changed(`${quote(path)} was moved into a directory`);
      }
      this.#seen = tx.journal.latest();
    });
  }
}
