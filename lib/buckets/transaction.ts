// What the rules work with while a transaction is open.
import type { BucketRecord, OpenOptions, ReadableTables, Tables, UnlinkedItem } from "../store/mod.ts";
import type { Holdings } from "./locks/holdings.ts";
import type { Recency } from "./quota/recency.ts";

/** How to open a volume. */
export interface VolumeOptions extends OpenOptions {
  /** Null forgets the one that the store remembers. */
  quota?: number | null;
  capacity?: number | null;
  names?: BucketRecord["names"];
  now?: () => number;
  /** Lets a store in memory move to a file, when it grows large or another thread needs it. It gives the file's path. */
  placeForFile?: () => string;
  /** For a thread's connection: what it has in common with the one that has handed it the store's path. */
  parent?: { readonly identity: string; readonly doorbell: Int32Array };
  /** Whether IndexedDB follows fake-indexeddb where that package's own tests differ from a browser. */
  likeFakeIndexedDb?: boolean;
}

/** What a test has arranged, in order to reach the paths that a browser makes hard to test. */
export interface TestHooks {
  /** Whether a File of any size is unreadable once its file has changed. */
  readonly strict: boolean;
  /** Throws the error with which the next change to data is to fail, if any. */
  beforeWrite(): void;
}

/** A bucket that the store has removed by itself. */
export interface Eviction {
  /** Whose it was. */
  origin: string;
  /** The partition that it was in; null for first-party storage. */
  topLevelSite: string | null;
  /** `"temporary"`, `"opfs"` or `"buckets/<name>"`. */
  root: string;
  /** The bytes freed. */
  usage: number;
  /** Whether it was a bucket past its expiry, or the least recently used data in a store past its capacity. */
  reason: "expired" | "capacity";
}

/** One kind of storage. This is all that quota, eviction, expiry and clearing need to know of it. */
export interface StorageKind {
  /** The `kind` of its bottles and of its unlinked data. */
  readonly name: string;
  /** Whether a bucket that is a root (see `isRoot`) has a bottle of this kind from the start, rather than from its first write. */
  readonly comesWithBucket?: boolean;
  /** Whether it was made by `textKind`, and so needs no code of its own in archives, diffs and estimates. */
  readonly holdsText?: boolean;
  /** Makes the data of an empty bottle, and returns the bottle's `root`. */
  createRoot(tx: WriteTransaction, bottle: number): number;
  /** Frees a little of some garbage. Returns whether it has all gone. */
  collect(tx: WriteTransaction, garbage: UnlinkedItem): boolean;
}

/** What a connection keeps beside its tables. */
interface ConnectionServices {
  readonly options: VolumeOptions;
  readonly kinds: readonly StorageKind[];
  readonly holdings: Holdings<WriteTransaction>;
  readonly recency: Recency;
  /** The time in whole milliseconds since 1970. */
  now(): number;
}

/** What lasts as long as the connection. */
export interface ConnectionState extends Tables, ConnectionServices {}

/** What a write transaction has done that calls for more, at its end or after it. */
export class Outcome {
  /** The bucket that it has made larger, if any. */
  grown: number | undefined;
  /** The bytes that it has removed. Those that it has replaced do not count: their space is soon reused. */
  removed = 0;
  /** Whether it has dropped a bucket, whose space then goes back to the disk however little it is. */
  dropped = false;
  readonly evictions: Eviction[] = [];
}

/** An open transaction, as far as it reads. Nothing may keep one past the closure that received it. */
export interface ReadTransaction extends ReadableTables, ConnectionServices {}

/** One that can write too. */
export interface WriteTransaction extends ConnectionState {
  readonly outcome: Outcome;
}

/** For a rule that holds for both, and asks more of a write. */
export function isWriting(tx: ReadTransaction): tx is WriteTransaction {
  return "outcome" in tx;
}
