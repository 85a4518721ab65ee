// A bottle of records as a program holds it, and the long parts of its records.

import { quote } from "../base/mod.ts";
import {
  type Bucket,
  bucketOf,
  ensureBottle,
  findBottle,
  findBucketOf,
  goneFault,
  HeldLock,
  isNamedBucket,
  type ReadTransaction,
  recordUse,
  type StorageKind,
  type Volume,
} from "../buckets/mod.ts";
import type { BottleRecord, StorageKey } from "../store/mod.ts";
import type { LooseRecord } from "./slots.ts";

/** One stored bottle. Once it has been cleared or deleted, this does not reach the one that takes its place. */
export class RecordBottle {
  readonly bucket: Bucket;
  readonly volume: Volume;
  readonly key: StorageKey;
  /** Its id, or 0 if it is not stored, which a read-only store shows as empty. */
  readonly id: number;

  private constructor(bucket: Bucket, id: number) {
    this.bucket = bucket;
    this.volume = bucket.volume;
    this.key = bucket.key;
    this.id = id;
  }

  /** A bucket's bottle as it is now. Only a named bucket must exist. */
  static find(bucket: Bucket, kind: StorageKind): RecordBottle {
    return bucket.volume.read((tx) => {
      const record = bucket.find(tx);
      if (!record && isNamedBucket(bucket.name)) throw goneFault(quote(bucket.name));
      return new RecordBottle(bucket, (record && findBottle(tx, record, kind)?.id) ?? 0);
    });
  }

  /** The same, made if it is missing and the store can be written. */
  static ensure(bucket: Bucket, kind: StorageKind): RecordBottle {
    const found = RecordBottle.find(bucket, kind);
    if (found.id !== 0 || bucket.volume.readOnly) return found;
    return new RecordBottle(bucket, bucket.volume.write((tx) => ensureBottle(tx, bucket.forWriting(tx), kind).id));
  }

  /**
   * The stored row, which counts as a use of its bucket.
   *
   * @throws {Fault} If the bottle is no more.
   */
  record(tx: ReadTransaction): BottleRecord {
    if (this.id === 0) return { id: 0, bucket: 0, kind: "", root: 0 };
    recordUse(tx, bucketOf(tx, this.id));
    return tx.catalog.bottleById(this.id)!;
  }

  exists(): boolean {
    return this.id === 0 || this.volume.read((tx) => findBucketOf(tx, this.id) !== undefined);
  }

  /** Keeps the bucket from eviction. A read-only connection cannot. */
  pin(): HeldLock | undefined {
    const { volume } = this;
    return volume.readOnly ? undefined : volume.write((tx) => HeldLock.pin(volume, tx, this.id));
  }

  /** Reads a record's long part, which must still be there. */
  read({ attachment, content }: LooseRecord, at: number, into: Uint8Array): void {
    if (attachment) into.set(attachment.subarray(at, at + into.length));
    else if (into.length > 0) this.volume.read((tx) => tx.contents.read(content, at, into));
  }
}
