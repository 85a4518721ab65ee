// localStorage in a Chromium profile, where one LevelDB or one SQLite file has every origin's.
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../../../base/mod.ts";
import { MAX_STORAGE_LENGTH, storedLength } from "../../../records/mod.ts";
import { ChromiumLocalStorage } from "../../../store/mod.ts";
import { notice, type Remark } from "../../item.ts";
import { namesIn, statIfAny } from "../../local_files.ts";
import type { RecordItem } from "../../records/items.ts";
import { decompress } from "../compression.ts";
import { LevelDb } from "../leveldb.ts";
import { type FolderOwner, ownerByIdentifier, ownerByKey } from "../owners.ts";
import { withSqliteCopy } from "../sqlite_copy.ts";
import { lostTo, type Part, type Search, unknownVersion } from "./part.ts";
import { Message } from "./protobuf.ts";

export const LEVELDB_FOLDER = "Local Storage";
export const SQLITE_FILE = "LocalStorage";

/** Of both layouts. */
const VERSION = 1;
/** The first byte of a string is an index into this. */
const ENCODINGS = ["utf16le", "latin1"] as const;
const MAX_STRING_BYTES = 1 + 2 * MAX_STORAGE_LENGTH;
const MODIFIED_FIELD = 1;

interface StoredPair {
  key: Uint8Array;
  value: Uint8Array;
  compression: number;
}

/** One owner's values, as they are stored. */
interface Area {
  owner: FolderOwner;
  path: string;
  /** When it was last changed, in Chromium's microseconds. */
  modified: number;
  pairs: StoredPair[];
}

function decode(bytes: Uint8Array): string {
  const encoding = ENCODINGS[bytes[0]];
  if (!encoding || (encoding === "utf16le" && bytes.length % 2 === 0)) throw new Error("it is not a string");
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(encoding, 1);
}

function* readArea({ owner, pairs }: Area): Generator<RecordItem | Remark, void> {
  let room = MAX_STORAGE_LENGTH;
  for (const pair of pairs) {
    let key: string | undefined;
    try {
      key = decode(pair.key);
      const value = decode(decompress(pair.compression, pair.value, Math.min(MAX_STRING_BYTES, 1 + 2 * room)));
      if (storedLength(key, value) > room) throw new Error(`localStorage holds ${MAX_STORAGE_LENGTH} characters`);
      room -= storedLength(key, value);
      yield { kind: "localStorage", key, value };
    } catch (error) {
      const what = key === undefined ? "A key" : `The value of ${quote(key)}`;
      yield lostTo(`${what} in the localStorage of ${quote(owner.name)}`, error);
    }
  }
}

function modifiedTime(metadata: Buffer): number {
  try {
    return new Message(metadata).number(MODIFIED_FIELD) ?? 0;
  } catch {
    return 0;
  }
}

/** A value's key is "_", the storage key, a zero and the page's key. "META:" and the storage key has the time. */
function areasInLevelDb(path: string, search: Search): Area[] {
  if (!existsSync(path)) return [];
  const times = new Map<string, number>();
  const areas = new Map<string, Area>();
  for (const { key, value } of new LevelDb(path, (message) => search.tell(notice("lost", message))).entries()) {
    const text = key.toString("latin1");
    if (text === "VERSION" && `${value}` !== `${VERSION}`) {
      search.tell(unknownVersion(path, value));
      return [];
    }
    if (text.startsWith("META:")) times.set(text.slice("META:".length), modifiedTime(value));
    const end = text.indexOf("\0");
    if (text[0] !== "_" || end < 0) continue;
    const name = text.slice(1, end);
    if (!areas.has(name)) areas.set(name, { owner: ownerByKey(name), path, modified: times.get(name) ?? 0, pairs: [] });
    const { owner, pairs } = areas.get(name)!;
    if (search.isWanted(owner)) pairs.push({ key: key.subarray(end + 1), value, compression: 0 });
  }
  return [...areas.values()];
}

function areasInDatabase(database: ChromiumLocalStorage, path: string, search: Search): Area[] {
  const version = database.version();
  if (version > VERSION) {
    search.tell(unknownVersion(path, version));
    return [];
  }
  return database.areas().flatMap(({ id, storageKey, modified }) => {
    const area: Area = { owner: ownerByKey(storageKey), path, modified, pairs: [] };
    if (!search.isWanted(area.owner)) return [];
    try {
      for (const pair of database.pairs(id)) area.pairs.push(pair);
    } catch (error) {
      search.tell(lostTo(`Some of the localStorage of ${quote(storageKey)} in ${quote(path)}`, error));
    }
    return [area];
  });
}

function areasInSqlite(path: string, search: Search): Area[] {
  try {
    if (!statIfAny(path)?.isFile()) return [];
    return withSqliteCopy(path, (copy) => {
      const database = new ChromiumLocalStorage(copy);
      try {
        return areasInDatabase(database, path, search);
      } finally {
        database.close();
      }
    });
  } catch (error) {
    search.tell(lostTo(`The localStorage in ${quote(path)}`, error));
    return [];
  }
}

/** Until 2017, each origin had a file of its own. */
function reportOldLayout(folder: string, search: Search): void {
  for (const name of namesIn(folder).filter((name) => name.endsWith(".localstorage"))) {
    if (!search.isWanted(ownerByIdentifier(name.replace(/\.localstorage$/, "")))) continue;
    search.tell(notice("lost", `${quote(join(folder, name))} is left out: it has a layout from before Chromium 61`));
  }
}

/** The localStorage in a profile. Of an owner that is in both layouts, it is the one that was changed last. */
export function findLocalStorage(top: string, search: Search): Part[] {
  reportOldLayout(join(top, LEVELDB_FOLDER), search);
  const areas = [
    ...areasInSqlite(join(top, SQLITE_FILE), search),
    ...areasInLevelDb(join(top, LEVELDB_FOLDER, "leveldb"), search),
  ];
  const newest = new Map<string, Area>();
  for (const area of areas.filter(({ pairs }) => pairs.length > 0).sort((a, b) => b.modified - a.modified)) {
    // LevelDB has no slash after a first party's origin.
    const name = area.owner.name.replace(/(?<!:\/)\/$/, "");
    if (!newest.has(name)) newest.set(name, area);
    else search.tell(notice("ignored", `${quote(area.path)} has an older localStorage of ${quote(name)}`));
  }
  return Array.from(newest.values(), (area) => ({
    kind: "localStorage",
    owner: area.owner,
    path: area.path,
    size: () => area.pairs.reduce((sum, { key, value }) => sum + key.length + value.length, 0),
    read: () => readArea(area),
  }));
}
