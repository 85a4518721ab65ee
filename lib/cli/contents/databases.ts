// The `databases` and `records` commands.
import { Fault, quote } from "../../base/mod.ts";
import type { Bucket } from "../../buckets/mod.ts";
import * as databases from "../../databases/mod.ts";
import { ABOVE, ALL_KEYS, RecordBottle } from "../../records/mod.ts";
import type { KeySpan } from "../../store/mod.ts";
import {
  fromTypedJson,
  type PackedValue,
  storedValue,
  toTypedJson,
  toTypedText,
  unpackValue,
} from "../../transfer/mod.ts";
import { PARTITION } from "../address.ts";
import { type Command, type Flags, UsageError } from "../command.ts";
import { toJson } from "../output.ts";
import { count } from "../numbers.ts";
import { withStore } from "../store_file.ts";
import {
  bucketsAt,
  homeOf,
  homeText,
  LIMIT,
  namedBucket,
  parseBucketAddress,
  printBytes,
  printListing,
  wholeNumber,
} from "./listings.ts";

/** Few, since each value may be long. */
const RECORDS_AT_ONCE = 32;

const batchOf = (bucket: Bucket) => new databases.DatabaseBatch(RecordBottle.find(bucket, databases.INDEXED_DB));

function describe(bucket: Bucket, { name, version, stores }: databases.DatabaseSchema) {
  const batch = batchOf(bucket);
  const describeStore = (store: databases.StoreSchema) => ({
    name: store.name,
    keyPath: store.keyPath,
    autoIncrement: store.autoIncrement,
    count: databases.count(batch, { store }, ALL_KEYS),
    indexes: store.indexes.map((index) => {
      const { name, keyPath, unique, multiEntry } = index;
      return { name, keyPath, unique, multiEntry, count: databases.count(batch, { store, index }, ALL_KEYS) };
    }),
  });
  return { name, version, stores: stores.map(describeStore) };
}

function* databasesIn(buckets: Bucket[]) {
  for (const bucket of buckets) {
    for (const schema of databases.listDatabases(bucket)) yield { bucket, database: describe(bucket, schema) };
  }
}

function traits(keyPath: unknown, switches: Record<string, boolean>): string {
  const words = Object.keys(switches).filter((name) => switches[name]);
  return [keyPath === null ? "no key path" : `key path ${toJson(keyPath)}`, ...words].join(", ");
}

function storeLines(store: ReturnType<typeof describe>["stores"][number]): string[] {
  const { name, keyPath, autoIncrement, indexes } = store;
  return [
    `  object store ${toJson(name)}: ${count(store.count, "record")}, ${traits(keyPath, { autoIncrement })}`,
    ...indexes.map(({ name, keyPath, unique, multiEntry, count: keys }) =>
      `    index ${toJson(name)}: ${count(keys, "key")}, ${traits(keyPath, { unique, multiEntry })}`
    ),
  ];
}

export const databasesCommand: Command = {
  name: "databases",
  operands: "STORE [URL]",
  summary: "List IndexedDB's databases, with their object stores, indexes and counts",
  options: PARTITION,
  examples: ["databases app.db", "databases app.db https://example.com/buckets/inbox"],
  run: ([store, url], flags) =>
    withStore(store, "read", (volume) =>
      printListing(databasesIn(bucketsAt(volume, url, flags)), flags, {
        json: ({ bucket, database }) => toJson({ ...homeOf(bucket), ...database }),
        text: ({ bucket, database: { name, version, stores } }) => [
          `database ${toJson(name)}, version ${version}, of ${homeText(bucket)}`,
          ...stores.flatMap(storeLines),
        ],
      })),
};

/** The key that an option gives: typed JSON, or else a string as it stands. */
function keyOption(flags: Flags, name: string): string | undefined {
  const text = flags.get(name);
  if (text === undefined) return undefined;
  let value: unknown;
  try {
    value = fromTypedJson(text);
  } catch {
    value = text;
  }
  const key = databases.encodeKey(value);
  if (key !== undefined) return key;
  throw new UsageError(
    `--${name} is not a key: ${quote(text)}. A key is a number, a string, a date, bytes or an array`,
  );
}

function spanOf(flags: Flags): KeySpan {
  const [only, from = only, to = only] = ["key", "from", "to"].map((name) => keyOption(flags, name));
  if (only && (flags.has("from") || flags.has("to"))) throw new UsageError("--key goes without --from and --to");
  return { from: from ?? "", to: (to ?? "") + ABOVE };
}

function named<T extends { name: string }>(list: readonly T[], name: string, what: string): T {
  const found = list.find((item) => item.name === name);
  if (found) return found;
  const others = list.slice(0, 20).map((item) => quote(item.name)).join(", ");
  throw new Fault("not-found", `There is no ${what} ${quote(name)}${others && `, only ${others}`}`);
}

/** A record. Only one that was found through an index has an `indexKey`. */
interface Row {
  key: unknown;
  indexKey: unknown;
  value: PackedValue;
}

function* rowsOf(bucket: Bucket, source: databases.Source, span: KeySpan): Generator<Row, void> {
  const batch = batchOf(bucket);
  const pages = databases.pagesOf(batch, source, span);
  const rowOf = (found: databases.Found) => ({
    key: databases.decodeKey(found.primaryKey),
    indexKey: source.index && databases.decodeKey(found.key),
    value: storedValue(batch.bottle, databases.recordBehind(batch, source, found)),
  });
  // An index entry and its record are read at one moment, since another process may be writing.
  while (!pages.finished) yield* batch.reading(() => pages.next(RECORDS_AT_ONCE).map(rowOf));
}

function rowJson({ key, indexKey, value }: Row): string {
  const index = indexKey === undefined ? "" : `"indexKey":${toTypedJson(indexKey)},`;
  return `{${index}"key":${toTypedJson(key)},"value":${toTypedJson(unpackValue(value), value.hosts)}}`;
}

function rowText({ key, indexKey, value }: Row): string[] {
  const keys = (indexKey === undefined ? [key] : [indexKey, key]).map((key) => toTypedText(key));
  return [[...keys, toTypedText(unpackValue(value), value.hosts)].join("  ")];
}

function printBlob({ value }: Row, number: number, flags: Flags): Promise<void> {
  const host = value.hosts[number];
  if (host && "size" in host.description) return printBytes(host.description.size, host.body(), flags);
  throw new Fault("not-found", `The record has no Blob number ${number}`);
}

export const recordsCommand: Command = {
  name: "records",
  operands: "STORE URL DATABASE OBJECT_STORE",
  takesNames: true,
  summary: "Print an object store's records, or the bytes of a Blob in one",
  options: {
    key: { value: "KEY", help: "Only this key: JSON as --json prints it, or else a string" },
    from: { value: "KEY", help: "Begin with this key" },
    to: { value: "KEY", help: "End with this key" },
    index: { value: "NAME", help: "Select and sort by the keys of this index" },
    ...LIMIT,
    blob: { value: "NUMBER", help: "With --key: print the bytes of the Blob or File that is shown with this number" },
    ...PARTITION,
  },
  examples: [
    "records app.db https://example.com mail messages --from 100 --limit 20",
    "records app.db https://example.com mail messages --key 7 --blob 0 > photo.png",
  ],
  run([file, url, databaseName, storeName], flags) {
    const address = parseBucketAddress(url, flags);
    const span = spanOf(flags);
    const blob = wholeNumber(flags, "blob");
    if (blob !== undefined && !flags.has("key")) throw new UsageError("--blob needs --key");
    return withStore(file, "read", (volume) => {
      const bucket = namedBucket(volume, address);
      const { stores } = named(databases.listDatabases(bucket), databaseName, "database");
      const store = named(stores, storeName, "object store");
      const index = flags.has("index") ? named(store.indexes, flags.get("index")!, "index") : undefined;
      const rows = () => rowsOf(bucket, { store, index }, span);
      if (flags.has("key")) {
        const [first] = rows();
        if (!first) throw new Fault("not-found", `There is no record with the key ${quote(flags.get("key")!)}`);
        if (blob !== undefined) return printBlob(first, blob, flags);
      }
      return printListing(rows(), flags, { json: rowJson, text: rowText });
    });
  },
};
