// Finding the database, the object store and the record that a request names.
import { createHash } from "node:crypto";
import { isFault, quote } from "../../base/mod.ts";
import { DatabaseBatch, first, INDEXED_DB, pagesOf, readSchema, type StoreSchema } from "../../databases/mod.ts";
import { keysUnder, type LooseRecord, RecordBottle } from "../../records/mod.ts";
import { HttpError } from "../../webdav/mod.ts";
import { found, nameIn } from "../parameters.ts";
import type { ShownStore } from "../shown_store.ts";

/** An id has to fit into a URL, so a longer key goes by its beginning and a digest. */
const MAX_PLAIN_ID = 300;

export interface OpenStore {
  batch: DatabaseBatch;
  store: StoreSchema;
}

const digestOf = (data: string | Uint8Array) => createHash("sha256").update(data).digest("base64url");

export function idOfKey(key: string): string {
  return key.length <= MAX_PLAIN_ID ? key : key.slice(0, MAX_PLAIN_ID) + digestOf(key);
}

/** Differs once a record has another value. Each long part that is written gets a new content. */
export function versionOf({ content, value }: LooseRecord): string {
  return `${content}.${digestOf(value!)}`;
}

/** An action names its place by the same fields as a query. */
export function placeIn(body: Record<string, unknown>): URLSearchParams {
  return new URLSearchParams(
    Object.entries(body).filter((field): field is [string, string] => {
      return typeof field[1] === "string";
    }),
  );
}

export function bottleAt(shown: ShownStore, place: URLSearchParams): RecordBottle {
  const root = place.get("root") ?? "";
  const bucket = shown.shelf(place.get("origin")).bucket(root);
  try {
    return RecordBottle.find(bucket, INDEXED_DB);
  } catch (error) {
    if (!isFault(error, "gone")) throw error;
    throw new HttpError(404, `The bucket ${quote(root)} does not exist, or has been deleted`);
  }
}

export function databaseAt(shown: ShownStore, place: URLSearchParams) {
  const batch = new DatabaseBatch(bottleAt(shown, place));
  const name = nameIn(place, "database");
  const schema = readSchema(batch, name);
  return { batch, schema: found(schema.version > 0 ? schema : undefined, "database", name) };
}

export function storeAt(shown: ShownStore, place: URLSearchParams): OpenStore {
  const { batch, schema } = databaseAt(shown, place);
  const name = nameIn(place, "name");
  return { batch, store: found(schema.stores.find((store) => store.name === name), "object store", name) };
}

export function recordOfKey({ batch, store }: OpenStore, key: string): LooseRecord | undefined {
  return first(batch, { store }, { ...keysUnder(key), only: key })?.record;
}

function recordOfId(open: OpenStore, id: string): LooseRecord | undefined {
  if (id.length <= MAX_PLAIN_ID) return recordOfKey(open, id);
  for (const { key, record } of pagesOf(open.batch, { store: open.store }, keysUnder(id.slice(0, MAX_PLAIN_ID)))) {
    if (idOfKey(key) === id) return record;
  }
}

export function recordAt(open: OpenStore, place: URLSearchParams): LooseRecord {
  const id = place.get("record");
  if (!id) throw new HttpError(400, "record must be the id of a record");
  const record = recordOfId(open, id);
  if (record) return record;
  throw new HttpError(404, `This record of ${quote(open.store.name)} does not exist, or has been deleted`);
}
