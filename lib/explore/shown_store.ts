// The store that an explorer shows, and what the server remembers of it between two changes.
import type { Shelf } from "../buckets/mod.ts";
import { quote } from "../base/mod.ts";
import { BoundedMap, HttpError, type Share } from "../webdav/mod.ts";

const REMEMBERED_LISTS = 4;

export class ShownStore {
  readonly share: Share;
  #version = 0;
  #nextExpiry = Infinity;
  readonly #remembered = new BoundedMap<string, object>(REMEMBERED_LISTS);

  constructor(share: Share) {
    this.share = share;
    share.volume.onOthersCommit(() => this.noteChange());
  }

  /** Rises when the store may have changed. The page asks for it, to follow changes. */
  get version(): number {
    if (this.share.volume.now() >= this.#nextExpiry) this.noteChange();
    return this.#version;
  }

  noteChange(): void {
    this.#version++;
    this.#nextExpiry = Infinity;
    this.#remembered.clear();
  }

  /** A bucket expires with no commit to tell of it. */
  expectChangeAt(time: number): void {
    this.#nextExpiry = Math.min(this.#nextExpiry, time);
  }

  /** Looks at the store and changes it in one transaction, so that no other connection comes between. */
  change<T>(body: () => T): Promise<T> {
    const { share } = this;
    return share.call(() => {
      share.volume.admitData();
      return share.fs.together("write", body);
    });
  }

  /** Keeps the latest few results until the store changes, so that scrolling through a long list makes it once. */
  remember<T extends object>(key: unknown[], make: () => T): T {
    const text = JSON.stringify(key);
    if (!this.#remembered.get(text)) this.#remembered.set(text, make());
    return this.#remembered.get(text) as T;
  }

  /** @throws {HttpError} Unless the store has the origin that the mount would show as this folder. */
  shelf(folder: unknown): Shelf {
    const node = typeof folder === "string" ? this.share.follow([folder])?.stat?.node : undefined;
    const shelf = node === undefined ? undefined : this.share.fs.shelfOf(node);
    if (!shelf) {
      throw new HttpError(404, `The origin ${quote(String(folder))} is not in the store, or has been deleted`);
    }
    return shelf;
  }
}
