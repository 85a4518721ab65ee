// What the page asks about origins, databases, caches, localStorage and checkpoints. Values become text here.
import { inspect } from "node:util";
import { quote } from "../base/mod.ts";
import { Shelf } from "../buckets/mod.ts";
import { diffCheckpoint, listCheckpoints } from "../checkpoints/mod.ts";
import {
  count,
  DatabaseBatch,
  decodeKey,
  INDEXED_DB,
  listDatabases,
  outlineOf,
  ownLengthOf,
  readSchema,
  scan,
} from "../databases/mod.ts";
import { folderOf } from "../posix/mod.ts";
import { ALL_KEYS, LocalValues, type LooseRecord, RecordBottle, spanAfter, StoredCache } from "../records/mod.ts";
import { HttpError, type Share } from "../webdav/mod.ts";
import { PAGE_ROWS, pageOf } from "./paging.ts";

const MAX_SHOWN_LENGTH = 10_000;
const MAX_DECODED_BYTES = 1024 * 1024;

type Query = (share: Share, query: URLSearchParams) => unknown;

const shorten = (text: string) => text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
const show = (value: unknown) => shorten(inspect(value, { depth: 6, breakLength: 100, colors: false }));

/** A name comes as JSON, which can carry a lone surrogate through a URL. */
function nameIn(query: URLSearchParams, parameter: string): string {
  try {
    return `${JSON.parse(query.get(parameter) ?? "")}`;
  } catch {
    throw new HttpError(400, `${parameter} must be a string in JSON`);
  }
}

function shelfIn({ fs, tree }: Share, query: URLSearchParams): Shelf {
  const shelf = fs.shelfOf(tree.stat(`/${query.get("origin")}`).node);
  if (!shelf) throw new HttpError(404, "There is no such origin");
  return shelf;
}

function found<T>(item: T | undefined, kind: string, name: string): T {
  if (item === undefined) throw new HttpError(404, `There is no ${kind} called ${quote(name)}`);
  return item;
}

const origins: Query = ({ volume }, query) =>
  pageOf(Shelf.all(volume), query, (shelf) => ({
    folder: folderOf(shelf.record()!),
    ...shelf.key,
    shared: shelf.estimate("temporary"),
    persistent: shelf.estimate("persistent"),
  }));

const contents: Query = (share, query) => {
  const shelf = shelfIn(share, query);
  const buckets = shelf.roots().map((root) => shelf.bucket(root));
  const databases = buckets.flatMap((bucket) =>
    listDatabases(bucket).map(({ name, version, stores }) => {
      return { root: bucket.name, name, version, stores: stores.map(({ name }) => name) };
    })
  );
  return {
    ...shelf.key,
    buckets: shelf.bucketNames(),
    databases,
    caches: buckets.flatMap((bucket) => StoredCache.all(bucket).map(({ name }) => ({ root: bucket.name, name }))),
    checkpoints: listCheckpoints(shelf),
  };
};

function showRecord(bottle: RecordBottle, record: LooseRecord): string {
  const length = ownLengthOf(record);
  return length > MAX_DECODED_BYTES ? `(a value of ${length} bytes)` : show(outlineOf(bottle, record));
}

/** An object store may hold millions of records, so `from` is the last key of the page before. */
const records: Query = (share, query) => {
  const bottle = RecordBottle.find(shelfIn(share, query).bucket(query.get("root") ?? ""), INDEXED_DB);
  const batch = new DatabaseBatch(bottle);
  const name = nameIn(query, "name");
  const { stores } = readSchema(batch, nameIn(query, "database"));
  const store = found(stores.find((store) => store.name === name), "object store", name);
  const from = query.get("from");
  const fetched = scan(batch, { store }, from ? spanAfter(ALL_KEYS, from, false) : ALL_KEYS, false, PAGE_ROWS + 1);
  const shown = fetched.slice(0, PAGE_ROWS);
  return {
    total: count(batch, { store }, ALL_KEYS),
    rows: shown.map(({ key, record }) => ({ key: show(decodeKey(key)), value: showRecord(bottle, record!) })),
    next: fetched.length > PAGE_ROWS ? shown.at(-1)!.key : undefined,
  };
};

const cache: Query = (share, query) => {
  const name = nameIn(query, "name");
  const caches = StoredCache.all(shelfIn(share, query).bucket(query.get("root") ?? ""));
  const entries = found(caches.find((cache) => cache.name === name), "cache", name).entries();
  return pageOf(entries, query, ({ entry: { url, response }, record }) => ({
    url: shorten(url),
    status: response.status,
    type: response.headers.find(([header]) => header === "content-type")?.[1] ?? "",
    size: record.size,
  }));
};

const local: Query = (share, query) => {
  const values = new LocalValues(shelfIn(share, query));
  return pageOf(values.keys(), query, (key) => ({ key: shorten(key), value: shorten(values.get(key)!) }));
};

const diff: Query = (share, query) =>
  pageOf(diffCheckpoint(shelfIn(share, query), nameIn(query, "name")), query, (change) => change);

export const QUERIES: Record<string, Query> = { origins, contents, records, cache, local, diff };
