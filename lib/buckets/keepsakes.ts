// Data that a program may still read after its name has gone: a Blob from a record, or a cache that was deleted.

import type { UnlinkedItem } from "../store/mod.ts";
import { bucketOf } from "./live_buckets.ts";
import { quotaOf } from "./quota.ts";
import type { Transaction } from "./transaction.ts";
import type { Volume } from "./volume.ts";

/** Something unlinked that this connection keeps, at no cost in quota. */
export interface Keepsake {
  readonly item: UnlinkedItem;
  readonly origin: number;
  bytes: number;
}

const byVolume = new WeakMap<Volume, Keepsakes>();

/**
 * Keeps each for as long as an object of the program's needs it. So that this is no way around the quota, an origin's
 * keepsakes add up to one more quota at most, and past that the oldest go.
 */
export class Keepsakes {
  readonly #volume: Volume;
  readonly #byOrigin = new Map<number, { kept: Set<Keepsake>; bytes: number }>();
  readonly #unneeded = new FinalizationRegistry<Keepsake>((keepsake) => {
    this.#volume.cleanUpSoon((tx) => this.#drop(tx, keepsake));
  });

  private constructor(volume: Volume) {
    this.#volume = volume;
  }

  static of(volume: Volume): Keepsakes {
    if (!byVolume.has(volume)) byVolume.set(volume, new Keepsakes(volume));
    return byVolume.get(volume)!;
  }

  /** Keeps an item until `user` has been collected. */
  keep(tx: Transaction, item: UnlinkedItem, bytes: number, user: object): Keepsake {
    const keepsake = { item, origin: bucketOf(tx, item.bottle).origin, bytes: 0 };
    tx.unlinked.keep(item, tx.holders.announce());
    this.grow(tx, keepsake, bytes);
    tx.db.onCommit(() => this.#unneeded.register(user, keepsake));
    return keepsake;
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
    });
  }
}
