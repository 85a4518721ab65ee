// Writes Playwright's storage state, and names what that has no room for.
import { Buffer } from "node:buffer";
import { Fault, isFault, printable, quote } from "../../base/mod.ts";
import { DEFAULT_BUCKET, Shelf, type Volume } from "../../buckets/mod.ts";
import { DatabaseBatch, decodeKey, INDEXED_DB, type KeyPath } from "../../databases/mod.ts";
import { type Files, filesOf } from "../../files/mod.ts";
import { RecordBottle } from "../../records/mod.ts";
import { aligned } from "../chunks.ts";
import type { Exported } from "../exporter.ts";
import type { FileItem } from "../item.ts";
import type { DatabaseItem, RecordItem, StoreLayout, ValueItem } from "../records/items.ts";
import { unpackValue } from "../records/packed_value.ts";
import { readRecords } from "../records/reader.ts";
import { type KeyPathFields, MAX_STATE_BYTES, type StateRecords, type StateStore } from "./state_format.ts";
import { toField } from "./value_encoder.ts";

/** Told of each thing that a state leaves out, in a sentence. */
export type OnIgnored = (message: string) => void;

const json = (value: unknown) => printable(JSON.stringify(value));
const leftOut = (what: string) => `A storage state has no place for ${what}`;

function assertFits(jsonBytes: number): void {
  if (jsonBytes <= MAX_STATE_BYTES) return;
  const limit = `A storage state has at most ${MAX_STATE_BYTES} bytes of JSON, and this one would have more.`;
  throw new Fault("bad-input", `${limit} Use a tar archive.`);
}

/** @throws {Fault} If files of so many bytes would make a state that is too large to be read again. */
export function assertFilesFit(bytes: number): void {
  assertFits(bytes * 4 / 3);
}

function keyPathFields(keyPath: KeyPath | null): KeyPathFields {
  if (keyPath === null) return {};
  return typeof keyPath === "string" ? { keyPath } : { keyPathArray: [...keyPath] };
}

function emptyStore({ name, autoIncrement, keyPath, indexes }: StoreLayout): StateStore {
  return {
    name,
    records: [],
    indexes: indexes.map(({ name, keyPath, multiEntry, unique }) => ({
      name,
      ...keyPathFields(keyPath),
      multiEntry,
      unique,
    })),
    autoIncrement,
    ...keyPathFields(keyPath),
  };
}

/** An object store whose records are being gathered. */
interface OpenStore {
  readonly layout: StoreLayout;
  readonly records: StateStore["records"];
  readonly title: string;
  /** Where a key generator will stand once the records are loaded. */
  highestKey: number;
}

/** Gathers the items of an origin's default bucket. */
class RecordGatherer {
  readonly records: StateRecords = { localStorage: [], indexedDB: [] };
  readonly #origin: string;
  readonly #omissions = new Set<string>();
  readonly #stores: OpenStore[] = [];
  /** The stores of the database that began last. */
  #current = new Map<string, OpenStore>();
  #jsonBytes = 0;

  constructor(origin: string) {
    this.#origin = origin;
  }

  add(item: RecordItem): void {
    if (item.kind === "database") this.#begin(item);
    else if (item.kind === "record") this.#addRecord(item);
    else if (item.kind === "localStorage") this.records.localStorage.push({ name: item.key, value: item.value });
    else if (item.kind === "cache") this.#omissions.add(`the cache ${quote(item.name)}`);
    else if (item.kind === "sharedStorage") this.#omissions.add("the Shared Storage");
    else if (item.kind === "text") this.#omissions.add(`the ${item.storage}`);
    else if (item.kind === "registration") this.#omissions.add("the service workers");
  }

  omissions(): string[] {
    const ahead = this.#stores.filter(({ layout, highestKey }) => (layout.lastGenerated ?? 0) > highestKey);
    const generators = ahead.map(({ title }) => `the position of the key generator of ${title}`);
    return [...this.#omissions, ...generators].map((what) => leftOut(`${what} of ${this.#origin}`));
  }

  #begin({ name, version, stores: layouts }: DatabaseItem): void {
    const stores = layouts.map(emptyStore);
    this.records.indexedDB.push({ name, version, stores });
    this.#current = new Map();
    for (const [i, layout] of layouts.entries()) {
      const title = `${quote(layout.name)} of ${quote(name)}`;
      const store = { layout, records: stores[i].records, title, highestKey: 0 };
      this.#current.set(layout.name, store);
      this.#stores.push(store);
    }
  }

  #addRecord(item: ValueItem): void {
    const store = this.#current.get(item.store)!;
    const key = decodeKey(item.key);
    if (typeof key === "number") store.highestKey = Math.max(store.highestKey, key);
    const onLoss = (what: string) => this.#omissions.add(`${what} in ${store.title}`);
    try {
      const keyField = store.layout.keyPath === null ? toField("key", key, onLoss) : {};
      store.records.push({ ...keyField, ...toField("value", unpackValue(item.value), onLoss) });
      this.#jsonBytes += JSON.stringify(store.records.at(-1)).length;
    } catch (cause) {
      if (!isFault(cause, "bad-input") && !(cause instanceof RangeError)) throw cause;
      const why = cause instanceof Fault ? cause.message : "a value is too long or too deep for JSON";
      throw new Fault(
        "bad-input",
        `${store.title} cannot be exported: ${why}. Use seedPage() to give it to a browser, or export a .tar to keep it.`,
        { cause },
      );
    }
    assertFits(this.#jsonBytes);
  }
}

/** An origin's localStorage and its default bucket's databases, of one moment. */
export function stateRecordsOf(shelf: Shelf, onIgnored: OnIgnored): StateRecords {
  const gatherer = new RecordGatherer(shelf.key.origin);
  const bucket = shelf.bucket(DEFAULT_BUCKET);
  new DatabaseBatch(RecordBottle.find(bucket, INDEXED_DB)).reading(() => {
    for (const item of readRecords(bucket)) gatherer.add(item);
  });
  for (const message of gatherer.omissions()) onIgnored(message);
  return gatherer.records;
}

/** A state has no partitions, and Playwright visits only web origins. */
function fitsInState({ key }: Shelf): boolean {
  return !key.partition && /^https?:/.test(key.origin);
}

/** The file systems that a storage state can stand for. */
export function stateFileSystems(volume: Volume): Files[] {
  return Shelf.all(volume)
    .filter(fitsInState)
    .map((shelf) => filesOf(shelf, DEFAULT_BUCKET))
    .filter((files) => files.bucket.record());
}

/** Names the origins and the buckets that a state leaves out whole: those of one shelf, or else of the store. */
export function nameOtherBuckets(volume: Volume, only: Shelf | undefined, onIgnored: OnIgnored): void {
  for (const shelf of only ? [only] : Shelf.all(volume)) {
    const { origin, partition } = shelf.key;
    if (!only && !fitsInState(shelf)) {
      onIgnored(leftOut(partition ? `${origin} in the partition ${partition}` : `the origin ${origin}`));
      continue;
    }
    for (const root of shelf.roots()) {
      const isUsed = [...shelf.bucket(root).usageByKind().values()].some((bytes) => bytes > 0);
      if (root !== DEFAULT_BUCKET && isUsed) onIgnored(leftOut(`what is in ${quote(root)} of ${origin}`));
    }
  }
}

/** One origin of a state that is being written. */
interface OriginToWrite {
  origin: string;
  items: AsyncIterable<Exported>;
  records?: StateRecords;
}

async function* stateText(origins: OriginToWrite[]): AsyncGenerator<string, void> {
  yield `{"cookies": [], "origins": [`;
  for (const [i, { origin, items, records }] of origins.entries()) {
    yield `${i > 0 ? "," : ""}\n  {"origin": ${json(origin)}, "localStorage": ${json(records?.localStorage ?? [])}`;
    if (records) yield `, "indexedDB": ${json(records.indexedDB)}`;
    yield `, "opfs": [`;
    let separator = "";
    for await (const item of items) {
      yield `${separator}\n    {"path": ${json(item.path.join("/"))}, "type": "${item.kind}"`;
      separator = ",";
      if (item.kind === "file") {
        yield `, "base64": "`;
        for await (const bytes of aligned(item.body(), 3)) yield bytes.toString("base64");
      }
      yield item.kind === "file" ? `"}` : "}";
    }
    yield "\n  ]}";
  }
  yield "\n]}\n";
}

/**
 * The JSON of a storage state, made a piece at a time.
 *
 * @throws {Fault} As soon as it is too large to be read again.
 */
export async function* writeStorageState(origins: OriginToWrite[]): AsyncGenerator<Uint8Array, void> {
  let size = 0;
  for await (const text of stateText(origins)) {
    const bytes = Buffer.from(text);
    size += bytes.length;
    assertFits(size);
    yield bytes;
  }
}

/** @throws {Fault} If the file is too large for one string. */
export async function base64Of(file: FileItem): Promise<string> {
  if (file.size * 4 / 3 > MAX_STATE_BYTES) {
    throw new Fault("bad-input", `${quote(file.path.join("/"))} is too large for a storage state. Use a tar archive.`);
  }
  let text = "";
  for await (const bytes of aligned(file.body(), 3)) text += bytes.toString("base64");
  return text;
}
