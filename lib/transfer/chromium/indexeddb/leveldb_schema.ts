// The databases of the LevelDB layout, with their object stores and indexes. Each property is an entry of its own.
import type { Buffer } from "node:buffer";
import type { StoreLayout } from "../../records/items.ts";
import type { LevelDb } from "../leveldb.ts";
import { Reader } from "../bytes.ts";
import {
  DatabaseType,
  decodeKeyPath,
  entriesUnder,
  GlobalType,
  prefixOf,
  readSizedString,
  readString,
} from "./coding.ts";

const NEWEST_SCHEMA = 5;
const StoreProperty = { NAME: 0, KEY_PATH: 1, AUTO_INCREMENT: 2, HAS_KEY_PATH: 6, NEXT_KEY: 7 };
const IndexProperty = { NAME: 0, UNIQUE: 1, KEY_PATH: 2, MULTI_ENTRY: 3 };

/** The values of the entries of one object store or index, by the last byte of their keys. */
type Properties = (Buffer | undefined)[];

/** An object store as its entries describe it. */
export interface StoreEntries {
  own: Properties;
  indexes: Map<number, Properties>;
}

/** @throws {Error} If a later Chromium has written a layout that is not known here. */
export function assertKnownSchema(levelDb: LevelDb): void {
  const [entry] = entriesUnder(levelDb, prefixOf([0, 0, 0], GlobalType.SCHEMA_VERSION));
  const version = entry ? new Reader(entry.value).int() : 0;
  if (version > NEWEST_SCHEMA) throw new Error(`its layout has the unknown version ${version}`);
}

export function* databasesIn(levelDb: LevelDb): Generator<{ id: number; name: string }, void> {
  for (const { rest, value } of entriesUnder(levelDb, prefixOf([0, 0, 0], GlobalType.DATABASE_NAME))) {
    const names = new Reader(rest);
    // The origin's name comes first.
    readSizedString(names);
    yield { id: new Reader(value).int(), name: readSizedString(names) };
  }
}

/** It is 0 until the first upgrade has committed. */
export function versionOf(levelDb: LevelDb, database: number): number {
  const [entry] = entriesUnder(levelDb, prefixOf([database, 0, 0], DatabaseType.VERSION));
  if (!entry) throw new Error("its version is missing");
  return new Reader(entry.value).varint();
}

/** The object stores of a database, by their ids. */
export function storesOf(levelDb: LevelDb, database: number): Map<number, StoreEntries> {
  const stores = new Map<number, StoreEntries>();
  for (const { rest, value } of entriesUnder(levelDb, prefixOf([database, 0, 0], DatabaseType.STORE))) {
    const key = new Reader(rest);
    const id = key.varint();
    if (!stores.has(id)) stores.set(id, { own: [], indexes: new Map() });
    stores.get(id)!.own[key.byte()] = value;
  }
  for (const { rest, value } of entriesUnder(levelDb, prefixOf([database, 0, 0], DatabaseType.INDEX))) {
    const key = new Reader(rest);
    const indexes = stores.get(key.varint())?.indexes;
    const id = key.varint();
    if (!indexes) continue;
    if (!indexes.has(id)) indexes.set(id, []);
    indexes.get(id)![key.byte()] = value;
  }
  // Chromium too passes over what has no name: it is left from a deletion.
  for (const [id, { own }] of stores) if (!own[StoreProperty.NAME]) stores.delete(id);
  return stores;
}

function required(properties: Properties, which: number): Buffer {
  const value = properties[which];
  if (!value) throw new Error("a part of its schema is missing");
  return value;
}

function indexOf(properties: Properties): StoreLayout["indexes"][number] {
  const keyPath = decodeKeyPath(required(properties, IndexProperty.KEY_PATH));
  if (keyPath === null) throw new Error("an index has no key path");
  return {
    name: readString(new Reader(required(properties, IndexProperty.NAME))),
    keyPath,
    unique: !!required(properties, IndexProperty.UNIQUE)[0],
    multiEntry: !!properties[IndexProperty.MULTI_ENTRY]?.[0],
  };
}

export function layoutOf({ own, indexes }: StoreEntries): StoreLayout {
  const autoIncrement = !!required(own, StoreProperty.AUTO_INCREMENT)[0];
  const nextKey = own[StoreProperty.NEXT_KEY];
  const hasKeyPath = own[StoreProperty.HAS_KEY_PATH]?.[0] !== 0;
  return {
    name: readString(new Reader(required(own, StoreProperty.NAME))),
    keyPath: hasKeyPath ? decodeKeyPath(required(own, StoreProperty.KEY_PATH)) : null,
    autoIncrement,
    lastGenerated: autoIncrement && nextKey ? lastBefore(nextKey) : 0,
    indexes: [...indexes.values()].filter((index) => index[IndexProperty.NAME]).map(indexOf),
  };
}

/** A generator that has run out is at 2^53 + 1, which is no JavaScript number. */
function lastBefore(nextKey: Buffer): number {
  return Number(nextKey.subarray(0, 8).reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n) - 1n);
}
