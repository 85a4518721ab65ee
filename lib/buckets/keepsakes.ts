// Data that a program may still read after its name has gone: a Blob from a record, or a cache that was deleted.

import { unlinkedContent, type UnlinkedItem } from "../store/mod.ts";
import { bucketOf } from "./live_buckets.ts";
import { quotaOf } from "./quota.ts";
import type { Transaction } from "./transaction.ts";
import type { Volume } from "./volume.ts";

/** Something unlinked that this connection keeps, at no cost in quota. */
export interface Keepsake {
  readonly item: UnlinkedItem;
  readonly origin: number;
  /** The content that it is a copy of, if others can share it. */
  readonly source: number | undefined;
  bytes: number;
  /** How many of the program's objects need it. */
  users: number;
}

const byVolume = new WeakMap<Volume, Keepsakes>();

/**
 * Keeps each for as long as an object of the program's needs it. So that this is no way around the quota, an origin's
 * keepsakes add up to one more quota at most, and past that the oldest go.
 */
export class Keepsakes {
  readonly #volume: Volume;
  readonly #byOrigin = new Map<number, { kept: Set<Keepsake>; bytes: number }>();
  readonly #bySource = new Map<number, Keepsake>();
  readonly #unneeded = new FinalizationRegistry<Keepsake>((keepsake) => {
    keepsake.users--;
    if (keepsake.users > 0) return;
    this.#volume.cleanUpSoon((tx) => {
      // It may have found a new user while the store was busy.
      if (keepsake.users === 0) this.#drop(tx, keepsake);
    });
  });

  private constructor(volume: Volume) {
    this.#volume = volume;
  }

  static of(volume: Volume): Keepsakes {
    if (!byVolume.has(volume)) byVolume.set(volume, new Keepsakes(volume));
    return byVolume.get(volume)!;
  }

  /** Keeps an item until `user` has been collected. */
  keep(tx: Transaction, item: UnlinkedItem, bytes: number, user: object, source?: number): Keepsake {
    const keepsake = { item, origin: bucketOf(tx, item.bottle).origin, source, bytes: 0, users: 0 };
    tx.unlinked.keep(item, tx.holders.announce());
    if (source !== undefined) tx.db.onCommit(() => this.#bySource.set(source, keepsake));
    this.grow(tx, keepsake, bytes);
    tx.db.onCommit(() => this.#addUser(keepsake, user));
    return keepsake;
  }

  /** Keeps a copy of a content that never changes. All its users share one copy, so its bytes count once. */
  keepCopy(tx: Transaction, source: number, bottle: number, bytes: number, user: object): Keepsake {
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

  #addUser(keepsake: Keepsake, user: object): void {
    keepsake.users++;
    this.#unneeded.register(user, keepsake);
  }

  /** Counts more bytes for one, and drops older ones to make room. If it is too large by itself, it goes too. */
  grow(tx: Transaction, keepsake: Keepsake, bytes: number): void {
    const { origin } = keepsake;
    const all = this.#byOrigin.get(origin) ?? { kept: new Set<Keepsake>(), bytes: 0 };
    this.#byOrigin.set(origin, all);
    tx.db.onCommit(() => {
      all.kept.add(keepsake);
      all.bytes += bytes;
      keepsake.bytes += bytes;
    });
    let excess = all.bytes + bytes - quotaOf(tx, tx.catalog.originById(origin), "temporary");
    for (const oldest of excess > 0 ? new Set([...all.kept, keepsake]) : []) {
      if (excess <= 0) break;
      excess -= oldest.bytes;
      this.#drop(tx, oldest);
    }
  }

  /** Whether it is still there. Clearing its bucket takes it too. */
  has(tx: Transaction, { item }: Keepsake): boolean {
    return tx.unlinked.isHeld(item, tx.holders.self);
  }

  #drop(tx: Transaction, keepsake: Keepsake): void {
    if (tx.unlinked.take(keepsake.item, tx.holders.self)) tx.unlinked.discard(keepsake.item);
    const all = this.#byOrigin.get(keepsake.origin)!;
    tx.db.onCommit(() => {
      if (all.kept.delete(keepsake)) all.bytes -= keepsake.bytes;
      const { source } = keepsake;
      if (source !== undefined && this.#bySource.get(source) === keepsake) this.#bySource.delete(source);
    });
  }
}
