// An IDBFactory that a program can construct. Each is an origin of its own, in a store of its own, in memory.
//
// Nothing but the factory and the objects that it gives out refers to its store. So the store is collected with them,
// even if a connection was left open, which a store shared between factories would have to keep.

import {
  createFactory,
  IDBFactory as StandardFactory,
  type IndexedDb,
  type IndexedDbClass,
} from "../api/indexeddb/mod.ts";
import { noteGarbage } from "../base/mod.ts";
import { type Bucket, DEFAULT_BUCKET, Shelf } from "../buckets/mod.ts";
import { openVolume } from "../kinds/mod.ts";
import { ownRealm } from "../web/mod.ts";

/**
 * An empty store takes about 500 kB that the garbage collector does not see. Counting a quarter of that asks for a
 * collection at every 64th store, which is seldom enough to cost a large suite little.
 */
const COUNTED_BYTES = 128 * 1024;

function openBucket(): Bucket {
  noteGarbage(COUNTED_BYTES);
  // IndexedDB shows no times, and a test may have replaced `Date.now` with anything.
  const volume = openVolume(":memory:", { now: () => 0, likeFakeIndexedDb: true });
  return new Shelf(volume, { origin: "http://localhost", partition: "" }).bucket(DEFAULT_BUCKET);
}

class FreshFactory {
  constructor() {
    // Many suites make a factory before every test, and use it in few.
    let bucket: Bucket | undefined;
    const factory = createFactory(ownRealm, () => bucket ??= openBucket());
    return Object.setPrototypeOf(factory, new.target.prototype);
  }
}

// The standard class refuses to be constructed, even by a subclass.
Object.setPrototypeOf(FreshFactory.prototype, StandardFactory.prototype);
Object.defineProperty(FreshFactory, "name", { value: "IDBFactory" });

/** `new IDBFactory()` is a fresh, empty origin. Its memory is given back once it and its connections are unreachable. */
export const IDBFactory: IndexedDbClass<"IDBFactory", new () => IndexedDb> = FreshFactory as never;
