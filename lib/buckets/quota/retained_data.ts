// Data that a program may still read after its name has gone: a Blob from a record, or a cache that was deleted.

import { unlinkedContent, type UnlinkedItem } from "../../store/mod.ts";
import type { BackgroundWork } from "../background_work.ts";
import { bucketOf } from "../live_buckets.ts";
import type { ReadTransaction, WriteTransaction } from "../transaction.ts";
import { discardHeld } from "./garbage.ts";
import { quotaOf } from "./quota.ts";

/** Something unlinked that this connection keeps, at no cost in quota. */
export interface RetainedData {
  readonly item: UnlinkedItem;
  readonly origin: number;
  /** The content that it is a copy of, if others can share it. */
  readonly source: number | undefined;
  bytes: number;
  /** How many of the program's objects need it. */
  users: number;
}

/**
 * Keeps each for as long as an object of the program's needs it. So that this is no way around the quota, an origin's
 * retained data adds up to one more quota at most, and past that the oldest go.
 */
export class Retention {
  readonly #background: BackgroundWork;
  readonly #byOrigin = new Map<number, { kept: Set<RetainedData>; bytes: number }>();
  readonly #bySource = new Map<number, RetainedData>();
  readonly #unneeded = new FinalizationRegistry<RetainedData>((retained) => {
    retained.users--;
    if (retained.users > 0) return;
    this.#background.cleanUpSoon((tx) => {
      // It may have found a new user while the store was busy.
      if (retained.users === 0) this.#drop(tx, retained);
    });
  });

  constructor(background: BackgroundWork) {
    this.#background = background;
  }

  /** Keeps an item until `user` has been collected. */
  keep(tx: WriteTransaction, item: UnlinkedItem, bytes: number, user: object, source?: number): RetainedData {
    const retained = { item, origin: bucketOf(tx, item.bottle).origin, source, bytes: 0, users: 0 };
    tx.unlinked.keep(item, tx.holders.announce());
    if (source !== undefined) tx.db.onCommit(() => this.#bySource.set(source, retained));
    this.grow(tx, retained, bytes);
    tx.db.onCommit(() => this.#addUser(retained, user));
    return retained;
  }

  /** Keeps a copy of a content that never changes. All its users share one copy, so its bytes count once. */
  keepCopy(tx: WriteTransaction, source: number, bottle: number, bytes: number, user: object): RetainedData {
    const known = this.#bySource.get(source);
    if (!known || !this.has(tx, known)) {
      return this.keep(tx, unlinkedContent(tx.contents.copy(source), bottle), bytes, user, source);
    }
    this.#addUser(known, user);
    // It becomes the newest.
    const { kept } = this.#byOrigin.get(known.origin)!;
    if (kept.delete(known)) kept.add(known);
    return known;
  }

  #addUser(retained: RetainedData, user: object): void {
    retained.users++;
    this.#unneeded.register(user, retained);
  }

  /** Counts more bytes for one, and drops older ones to make room. If it is too large by itself, it goes too. */
  grow(tx: WriteTransaction, retained: RetainedData, bytes: number): void {
    const { origin } = retained;
    const all = this.#byOrigin.get(origin) ?? { kept: new Set<RetainedData>(), bytes: 0 };
    this.#byOrigin.set(origin, all);
    tx.db.onCommit(() => {
      all.kept.add(retained);
      all.bytes += bytes;
      retained.bytes += bytes;
    });
    let excess = all.bytes + bytes - quotaOf(tx, tx.catalog.originById(origin), "temporary");
    for (const oldest of excess > 0 ? new Set([...all.kept, retained]) : []) {
      if (excess <= 0) break;
      excess -= oldest.bytes;
      this.#drop(tx, oldest);
    }
  }

  /** Whether it is still there. Clearing its bucket takes it too. */
  has(tx: ReadTransaction, { item }: RetainedData): boolean {
    return tx.unlinked.isHeld(item, tx.holders.self);
  }

  #drop(tx: WriteTransaction, retained: RetainedData): void {
    discardHeld(tx, retained.item);
    const all = this.#byOrigin.get(retained.origin)!;
    tx.db.onCommit(() => {
      if (all.kept.delete(retained)) all.bytes -= retained.bytes;
      const { source } = retained;
      if (source !== undefined && this.#bySource.get(source) === retained) this.#bySource.delete(source);
    });
  }
}
