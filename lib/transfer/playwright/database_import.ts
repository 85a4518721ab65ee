// The databases of a storage state, as items.
import { Fault, printable, quote } from "../../base/mod.ts";
import { assertKeyPath, evaluate, type KeyPath, toKey } from "../../databases/mod.ts";
import { tagOf, toStrings } from "../../web/mod.ts";
import { notice, type Remark } from "../item.ts";
import type { RecordItem, StoreLayout } from "../records/items.ts";
import { packValue } from "../records/packed_value.ts";
import type { KeyPathFields, StateDatabase, StateStore } from "./state_format.ts";
import { fromField, UnknownEncoding } from "./value_decoder.ts";

function listIn<T>(list: T[] | undefined, name: string): T[] {
  if (!Array.isArray(list)) throw new TypeError(`"${name}" is not a list`);
  return list;
}

function keyPathIn({ keyPath, keyPathArray }: KeyPathFields): KeyPath | null {
  const given = keyPathArray ?? keyPath ?? null;
  if (given === null) return null;
  const path = toStrings(given);
  assertKeyPath(path);
  return path;
}

function layoutOf(store: StateStore): StoreLayout {
  const indexes = listIn(store.indexes, "indexes").map((index) => ({
    name: `${index.name}`,
    keyPath: keyPathIn(index) ?? "",
    unique: !!index.unique,
    multiEntry: !!index.multiEntry,
  }));
  return { name: `${store.name}`, keyPath: keyPathIn(store), autoIncrement: !!store.autoIncrement, indexes };
}

function versionOf({ version }: StateDatabase): number {
  const number = typeof version === "string" ? Number(version) : version;
  if (Number.isSafeInteger(number) && number >= 1) return number;
  throw new TypeError(`its "version" must be a whole number from 1 up`);
}

/** Early versions of Playwright save a buffer as an empty object. */
function hasLostBytes(key: unknown): boolean {
  return Array.isArray(key) ? key.some(hasLostBytes) : tagOf(key) === "Object";
}

/** Early versions of Playwright also save no field at all for 0, "", false and null. */
function* itemsOf(
  record: Record<string, unknown>,
  store: StoreLayout,
  what: () => string,
): Generator<RecordItem | Remark, void> {
  const lost = (why: string) => notice("lost", `${what()} is left out: ${why}`);
  try {
    const value = fromField("value", record);
    const key = store.keyPath === null ? fromField("key", record) : evaluate(value, store.keyPath);
    if (key === undefined) return yield lost(`Playwright did not save its key, which may have been 0 or ""`);
    if (hasLostBytes(key)) return yield lost("Playwright did not save its binary key");
    yield { kind: "record", store: store.name, key: toKey(key), value: packValue(value) };
    if (value === undefined && record.valueEncoded === undefined) {
      yield notice("damage", `${what()} is now undefined: Playwright did not save its value of 0, "", false or null`);
    }
  } catch (error) {
    if (!(error instanceof UnknownEncoding)) throw error;
    yield lost(error.message);
  }
}

/**
 * A database, and then its records.
 *
 * @throws {Fault} If it is malformed.
 */
export function* databaseItems(database: StateDatabase, origin: string): Generator<RecordItem | Remark, void> {
  const title = quote(`${database?.name}`);
  try {
    if (typeof database?.name !== "string") throw new TypeError(`it has no "name"`);
    const stores = listIn(database.stores, "stores").map(layoutOf);
    yield { kind: "database", name: database.name, version: versionOf(database), stores };
    for (const [i, store] of stores.entries()) {
      for (const [j, record] of listIn(database.stores[i].records, "records").entries()) {
        yield* itemsOf(
          record,
          store,
          () => `Record ${j + 1} of ${quote(store.name)} in the database ${title} of ${origin}`,
        );
      }
    }
  } catch (cause) {
    const reason = printable((cause as Error).message);
    throw new Fault("bad-input", `The database ${title} is malformed: ${reason}`, { cause });
  }
}
