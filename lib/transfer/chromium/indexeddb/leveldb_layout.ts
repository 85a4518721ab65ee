// The LevelDB layout: one LevelDB for all the databases of an origin, and beside it a folder with a file for each Blob.
import type { Buffer } from "node:buffer";
import { join } from "node:path";
import { quote } from "../../../base/mod.ts";
import { CHROMIUM_EPOCH_MS } from "../../../store/mod.ts";
import { type Notice, notice } from "../../item.ts";
import type { StoreLayout } from "../../records/items.ts";
import { LevelDb } from "../leveldb.ts";
import { Reader } from "../bytes.ts";
import { type Attachments, AttachmentType, bodyInFile } from "./attachments.ts";
import { entriesUnder, Index, prefixOf, readSizedString, type Tail } from "./coding.ts";
import type { RootOfBucket } from "./handles.ts";
import { compareStoredKeys, compareUserKeys } from "./key_order.ts";
import { decodeLevelDbKey } from "./keys.ts";
import { assertKnownSchema, databasesIn, layoutOf, storesOf, versionOf } from "./leveldb_schema.ts";
import { DatabaseReading, type Items, salvage } from "./reading.ts";
import { rollBack } from "./rollback.ts";

/** A varint of 64 bits with a sign, in microseconds since 1601. */
function readTime(reader: Reader): number {
  let time = 0n;
  for (let shift = 0n, byte = 128; byte >= 128 && shift < 70n; shift += 7n) {
    byte = reader.byte();
    time |= BigInt(byte & 127) << shift;
  }
  return Number(BigInt.asIntN(64, time) / 1000n) - CHROMIUM_EPOCH_MS;
}

/** The Blob with the number 0x1234 is the file "12/1234" in its database's `folder`. */
function readAttachments(list: Buffer | undefined, folder: string): Attachments {
  const attachments: Attachments = { blobs: [], handles: [] };
  for (const reader = list && new Reader(list); reader && !reader.done;) {
    const kind = reader.byte();
    if (kind > AttachmentType.HANDLE) throw new Error(`it has an attachment of the unknown type ${kind}`);
    if (kind === AttachmentType.HANDLE) {
      attachments.handles.push(reader.sized());
      continue;
    }
    const number = reader.varint();
    const type = readSizedString(reader);
    const size = reader.varint();
    const isFile = kind === AttachmentType.FILE;
    const file = isFile ? { name: readSizedString(reader), lastModified: readTime(reader) } : undefined;
    const path = join(folder, ((number >> 8) & 255).toString(16).padStart(2, "0"), number.toString(16));
    attachments.blobs.push({ size, type, file, body: bodyInFile(path, size) });
  }
  return attachments;
}

/** The entries of one of an object store's lists, taken in step with those of another. */
class Companion {
  readonly #entries: Iterator<Tail, void>;
  #next: Tail | void;

  constructor(entries: Iterator<Tail, void>) {
    this.#entries = entries;
    this.#next = entries.next().value;
  }

  #take(): Tail {
    const entry = this.#next!;
    this.#next = this.#entries.next().value;
    return entry;
  }

  /** Takes the keys that are below `key`, or without it all that are left. */
  takeBelow(key?: Buffer): Buffer[] {
    const keys: Buffer[] = [];
    while (this.#next && (!key || compareUserKeys(this.#next.rest, key) < 0)) keys.push(this.#take().rest);
    return keys;
  }

  /** The value of the next entry, if that has this key. */
  takeAt(key: Buffer): Buffer | undefined {
    return this.#next && compareUserKeys(this.#next.rest, key) === 0 ? this.#take().value : undefined;
  }
}

/** A record begins with a number that counts the writes to its store. The list of records has that number too. */
function valueIn(data: Buffer, listed: Buffer | undefined): Buffer {
  const reader = new Reader(data);
  const write = reader.varint();
  if (listed && new Reader(listed).int() > write) throw new Error("its newest value is in a damaged part");
  return reader.take(reader.left);
}

class LevelDbDatabase {
  readonly #levelDb: LevelDb;
  readonly #id: number;
  readonly #blobFolder: string;
  readonly #reading: DatabaseReading;

  constructor(levelDb: LevelDb, id: number, blobFolder: string, reading: DatabaseReading) {
    this.#levelDb = levelDb;
    this.#id = id;
    this.#blobFolder = join(blobFolder, id.toString(16));
    this.#reading = reading;
  }

  /** Chromium lists the keys of a store apart from its values, which gives the names of those that damage has cost. */
  *#records(storeId: number, store: StoreLayout): Items {
    const entriesOf = (index: number) => entriesUnder(this.#levelDb, prefixOf([this.#id, storeId, index]));
    const listed = new Companion(entriesOf(Index.EXISTS));
    const attached = new Companion(entriesOf(Index.ATTACHMENTS));
    const missing = (key: Buffer) => this.#reading.lost(store, key, "it is in a damaged part");
    for (const { rest: key, value: data } of entriesOf(Index.DATA)) {
      for (const skipped of listed.takeBelow(key)) yield missing(skipped);
      attached.takeBelow(key);
      const listing = listed.takeAt(key);
      const list = attached.takeAt(key);
      yield this.#reading.record(store, key, () => ({
        bytes: valueIn(data, listing),
        attachments: readAttachments(list, this.#blobFolder),
      }));
    }
    for (const skipped of listed.takeBelow()) yield missing(skipped);
  }

  *items(): Items {
    const version = versionOf(this.#levelDb, this.#id);
    const stores = new Map([...storesOf(this.#levelDb, this.#id)].map(([id, entries]) => [id, layoutOf(entries)]));
    yield* this.#reading.begin(version, [...stores.values()]);
    for (const [id, store] of stores) yield* this.#records(id, store);
  }
}

function* databaseItems(levelDb: LevelDb, folder: string, blobFolder: string, rootOf: RootOfBucket): Items {
  assertKnownSchema(levelDb);
  rollBack(levelDb);
  for (const { id, name } of databasesIn(levelDb)) {
    const reading = new DatabaseReading(name, folder, decodeLevelDbKey, rootOf);
    yield* salvage(reading.title, new LevelDbDatabase(levelDb, id, blobFolder, reading).items());
  }
}

export function* readLevelDbLayout(folder: string, blobFolder: string, rootOf: RootOfBucket): Items {
  // Records may have gone with a damaged part and left no trace, so all damage counts as a loss.
  const damage: Notice[] = [];
  const onDamage = (message: string) => damage.push(notice("lost", `IndexedDB's ${message}`));
  const levelDb = new LevelDb(folder, onDamage, compareStoredKeys);
  yield* salvage(`IndexedDB in ${quote(folder)}`, databaseItems(levelDb, folder, blobFolder, rootOf));
  yield* damage;
}
