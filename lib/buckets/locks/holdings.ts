// The locks that this connection holds, indexed so that no operation has to look at all of them.
import { Fault } from "../../base/mod.ts";

/** The most streams, access handles and writers that one origin may have open through one connection. */
export const MAX_OPEN = 32_768;

/** A held lock, as its connection sees it. */
export interface Holding<Tx> {
  readonly origin: number;
  readonly bucket: number;
  readonly bottle: number;
  /** Whether it locks no file, and only keeps its bucket from eviction. */
  readonly isPin: boolean;
  /** Reserved bytes that no write has asked for yet. */
  readonly spare: number;
  /** Stores what its owner has buffered. */
  flush: (() => void) | undefined;
  /** Gives its spare room back. */
  trim(tx: Tx): void;
  /** Ends it in memory, because its bucket or its connection has gone. */
  end(): void;
}

function addTo(totals: Map<number, number>, key: number, amount: number): void {
  const total = (totals.get(key) ?? 0) + amount;
  if (total === 0) totals.delete(key);
  else totals.set(key, total);
}

/** The holdings of one connection. `Tx` is the type of its transactions. */
export class Holdings<Tx> {
  readonly #byBucket = new Map<number, Set<Holding<Tx>>>();
  readonly #countByOrigin = new Map<number, number>();
  readonly #spareByBottle = new Map<number, number>();
  /** Those with spare room, and how much of it has been counted. */
  readonly #withSpare = new Map<Holding<Tx>, number>();

  get isEmpty(): boolean {
    return this.#byBucket.size === 0;
  }

  /** @throws {Fault} If the origin may open no more. */
  assertRoom(origin: number): void {
    if ((this.#countByOrigin.get(origin) ?? 0) < MAX_OPEN) return;
    throw new Fault("too-many-open", `An origin can have at most ${MAX_OPEN} streams and handles open. Close some.`);
  }

  add(holding: Holding<Tx>): void {
    const inBucket = this.#byBucket.get(holding.bucket) ?? new Set();
    this.#byBucket.set(holding.bucket, inBucket.add(holding));
    addTo(this.#countByOrigin, holding.origin, 1);
    this.recountSpare(holding);
  }

  delete(holding: Holding<Tx>): void {
    const inBucket = this.#byBucket.get(holding.bucket);
    if (!inBucket?.delete(holding)) return;
    if (inBucket.size === 0) this.#byBucket.delete(holding.bucket);
    addTo(this.#countByOrigin, holding.origin, -1);
    this.recountSpare(holding, 0);
  }

  /** To be called when a holding's spare room has changed. */
  recountSpare(holding: Holding<Tx>, spare: number = holding.spare): void {
    addTo(this.#spareByBottle, holding.bottle, spare - (this.#withSpare.get(holding) ?? 0));
    if (spare > 0) this.#withSpare.set(holding, spare);
    else this.#withSpare.delete(holding);
  }

  /** Pairs of a bottle and the spare room in it. */
  spareByBottle(): Iterable<[bottle: number, bytes: number]> {
    return this.#spareByBottle;
  }

  withSpare(): Iterable<Holding<Tx>> {
    return this.#withSpare.keys();
  }

  in(bucket: number): Holding<Tx>[] {
    return [...this.#byBucket.get(bucket) ?? []];
  }

  all(): Holding<Tx>[] {
    return [...this.#byBucket.values()].flatMap((inBucket) => [...inBucket]);
  }
}
