// What an import has brought into one bucket so far, but for its files. It appears with them, in one commit.
import { Fault, isFault, type Job, native, printable, quote, step } from "../../base/mod.ts";
import { type Bucket, ProvisionalBucket, Shelf, type StorageKind } from "../../buckets/mod.ts";
import { decodeKey } from "../../databases/mod.ts";
import { textKinds } from "../../kinds/mod.ts";
import { changeTextValue, LocalValues, saveRegistration, writeValues } from "../../records/mod.ts";
import { type Notice, notice } from "../item.ts";
import { describeKey, type RecordItem, type RecordSource } from "./items.ts";
import { StagedCaches } from "./staged_caches.ts";
import { StagedDatabases } from "./staged_databases.ts";

/** The items that are few and short, and so wait for the commit in memory. */
type SmallItem = RecordItem & { kind: "localStorage" | "sharedStorage" | "text" | "registration" };

/** Whether an error is about one item, rather than about the store that it was going into. */
function isAboutItem(error: unknown): error is Error {
  return error instanceof Fault ? isFault(error, "bad-input") : error instanceof Error;
}

/** @throws {Fault} If this version has no such kind. */
function textKindCalled(name: string): StorageKind {
  const kind = textKinds().find((kind) => kind.name === name);
  if (kind) return kind;
  throw new Fault("bad-input", `The archive has ${quote(name)}, a kind of storage that this version does not know`);
}

export class StagedRecords {
  readonly #source: RecordSource;
  readonly #bucket: Bucket;
  readonly #provisional: ProvisionalBucket;
  readonly #small: SmallItem[] = [];
  #databases: StagedDatabases | undefined;
  #caches: StagedCaches | undefined;
  /** The name of the database or the cache that began last. */
  #container = "";

  /** It is one step of a job. */
  constructor(source: RecordSource) {
    const { bucket, policies } = source;
    this.#source = source;
    this.#bucket = bucket;
    this.#provisional = new ProvisionalBucket(bucket, policies);
  }

  *#add(item: RecordItem): Job<void> {
    if (item.kind === "database" || item.kind === "cache") this.#container = item.name;
    if (item.kind === "database" || item.kind === "record") {
      const databases = this.#databases ??= yield* step(() => new StagedDatabases(this.#bucket));
      if (item.kind === "database") databases.begin(item);
      else yield* databases.add(item);
    } else if (item.kind === "cache" || item.kind === "response") {
      const caches = this.#caches ??= yield* step(() => new StagedCaches(this.#bucket));
      if (item.kind === "cache") caches.begin(item.name);
      else yield* caches.add(item);
    } else {
      this.#small.push(item);
    }
  }

  #describe(item: RecordItem): string {
    const container = `${quote(this.#container)} of ${this.#bucket.key.origin}`;
    if (item.kind === "response") return `The entry ${quote(item.entry.url)} in the cache ${container}`;
    if (item.kind !== "record") return `The database ${container}`;
    const key = describeKey(decodeKey(item.key));
    return `The record ${key} of ${quote(item.store)} in the database ${container}`;
  }

  /**
   * Stages items. Returns a notice for each that a salvage has had to leave out.
   *
   * @throws {Fault} If they are past the quota, or if one is malformed and this is no salvage.
   */
  *stage(items: readonly RecordItem[]): Job<Notice[]> {
    const lost: Notice[] = [];
    for (const item of items) {
      try {
        yield* this.#add(item);
      } catch (cause) {
        if (!isAboutItem(cause)) throw cause;
        const what = this.#describe(item);
        const why = printable(cause.message);
        if (!this.#source.isSalvage) throw new Fault("bad-input", `${what} is malformed: ${why}`, { cause });
        lost.push(notice("lost", `${what} is left out: ${why}`));
      }
    }
    return lost;
  }

  /** Part of the transaction that publishes the import. It replaces whatever has the same names. */
  publish(): void {
    const shelf = new Shelf(this.#bucket.volume, this.#bucket.key);
    const local = new LocalValues(shelf);
    this.#databases?.publish();
    this.#caches?.publish();
    for (const item of this.#small) {
      if (item.kind === "registration") {
        saveRegistration(shelf, this.#bucket, { ...item.registration, edition: native.crypto.randomUUID() });
      } else if (item.kind === "localStorage") {
        local.set(item.key, item.value);
      } else if (item.kind === "text") {
        changeTextValue(this.#bucket, textKindCalled(item.storage), item.key, () => item.value);
      } else {
        writeValues(shelf, [{ type: "set", key: item.key, value: item.value, ignoreIfPresent: false }]);
      }
    }
  }

  /** Throws the items away, and the bucket that was made for them, unless others have come to use that. */
  discard(): void {
    this.#databases?.discard();
    this.#caches?.discard();
    this.#provisional.discard();
  }
}
