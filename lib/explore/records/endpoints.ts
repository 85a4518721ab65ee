// What the page asks about databases.
import { inspect } from "node:util";
import {
  count,
  DatabaseBatch,
  decodeKey,
  INDEXED_DB,
  outlineOf,
  ownLengthOf,
  readSchema,
  scan,
} from "../../databases/mod.ts";
import { ALL_KEYS, type LooseRecord, RecordBottle, spanAfter } from "../../records/mod.ts";
import type { Endpoints, Query } from "../endpoints.ts";
import { found, nameIn } from "../parameters.ts";

const PAGE_ROWS = 100;
const MAX_SHOWN_LENGTH = 10_000;
const MAX_DECODED_BYTES = 1024 * 1024;

const shorten = (text: string) => text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
const show = (value: unknown) => shorten(inspect(value, { depth: 6, breakLength: 100, colors: false }));

function showRecord(bottle: RecordBottle, record: LooseRecord): string {
  const length = ownLengthOf(record);
  return length > MAX_DECODED_BYTES ? `(a value of ${length} bytes)` : show(outlineOf(bottle, record));
}

/** An object store may hold millions of records, so `from` is the last key of the page before. */
const records: Query = (shown, query) => {
  const bottle = RecordBottle.find(shown.shelf(query.get("origin")).bucket(query.get("root") ?? ""), INDEXED_DB);
  const batch = new DatabaseBatch(bottle);
  const name = nameIn(query, "name");
  const { stores } = readSchema(batch, nameIn(query, "database"));
  const store = found(stores.find((store) => store.name === name), "object store", name);
  const from = query.get("from");
  const fetched = scan(batch, { store }, from ? spanAfter(ALL_KEYS, from, false) : ALL_KEYS, false, PAGE_ROWS + 1);
  const part = fetched.slice(0, PAGE_ROWS);
  return {
    total: count(batch, { store }, ALL_KEYS),
    rows: part.map(({ key, record }) => ({ key: show(decodeKey(key)), value: showRecord(bottle, record!) })),
    next: fetched.length > PAGE_ROWS ? part.at(-1)!.key : undefined,
  };
};

export const RECORD_ENDPOINTS: Endpoints = { queries: { records } };
