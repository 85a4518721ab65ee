// Reads a LevelDB folder without changing it, which LevelDB itself cannot do: it recovers its log on opening.
import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../../base/mod.ts";
import { Reader } from "./bytes.ts";
import { allOrNone, type Compare, type Complain, logRecords, logUpdates, type Update } from "./leveldb_files.ts";
import { mergeRuns, type Run, runOf } from "./leveldb_runs.ts";
import { tableRun } from "./leveldb_tables.ts";
import { callOnDisk, readWholeLocal } from "../local_files.ts";

/** The fields of a manifest's edits. */
const Tag = {
  COMPARATOR: 1,
  LOG_NUMBER: 2,
  NEXT_FILE_NUMBER: 3,
  LAST_SEQUENCE: 4,
  COMPACT_POINTER: 5,
  DELETED_FILE: 6,
  NEW_FILE: 7,
  PREVIOUS_LOG_NUMBER: 9,
};

/** Which tables are live, by level and number, and which logs have yet to be folded into them. */
interface Manifest {
  tables: Map<string, number>;
  firstLog: number;
  previousLog: number;
}

function applyField(manifest: Manifest, reader: Reader): void {
  const tag = reader.varint();
  if (tag === Tag.COMPARATOR) {
    reader.sized();
  } else if (tag === Tag.LOG_NUMBER) {
    manifest.firstLog = reader.varint();
  } else if (tag === Tag.PREVIOUS_LOG_NUMBER) {
    manifest.previousLog = reader.varint();
  } else if (tag === Tag.NEXT_FILE_NUMBER || tag === Tag.LAST_SEQUENCE) {
    reader.varint();
  } else if (tag === Tag.COMPACT_POINTER) {
    reader.varint();
    reader.sized();
  } else if (tag === Tag.DELETED_FILE) {
    manifest.tables.delete(`${reader.varint()}/${reader.varint()}`);
  } else if (tag === Tag.NEW_FILE) {
    const level = reader.varint();
    const number = reader.varint();
    manifest.tables.set(`${level}/${number}`, number);
    // Its size, and its first and last keys.
    reader.varint();
    reader.sized();
    reader.sized();
  } else {
    throw new Error(`its manifest has the unknown tag ${tag}`);
  }
}

/** @throws {Error} If the manifest cannot be trusted to say which of `files` are in use. */
function filesInUse(folder: string, files: string[]): string[] {
  const current = readWholeLocal(join(folder, "CURRENT")).toString().trim();
  if (!/^MANIFEST-\d+$/.test(current)) throw new Error("CURRENT names no manifest");
  const manifest: Manifest = { tables: new Map(), firstLog: -1, previousLog: -1 };
  const refuse = (problem: string) => {
    throw new Error(`in its manifest, ${problem}`);
  };
  for (const edit of logRecords(readWholeLocal(join(folder, current)), refuse)) {
    const reader = new Reader(edit);
    while (!reader.done) applyField(manifest, reader);
  }
  const live = new Set(manifest.tables.values());
  const tables = files.filter((name) => !name.endsWith(".log") && live.has(parseInt(name)));
  const logs = files.filter((name) => name.endsWith(".log"))
    .filter((name) => parseInt(name) >= manifest.firstLog || parseInt(name) === manifest.previousLog);
  const hasFirstLog = logs.some((name) => parseInt(name) === manifest.firstLog) || manifest.firstLog === 0;
  if (manifest.firstLog < 0 || tables.length < live.size || !hasFirstLog) {
    throw new Error("its manifest does not match its files");
  }
  return [...tables, ...logs];
}

/** Without a manifest, every file is read. The sequence numbers still tell which of two writes is the later. */
function filesToRead(folder: string, complain: Complain): string[] {
  let files: string[] = [];
  try {
    files = callOnDisk("read", folder, () => readdirSync(folder)).filter((name) => /^\d+\.(log|ldb|sst)$/.test(name));
    return filesInUse(folder, files);
  } catch (error) {
    complain((error as Error).message);
    return files;
  }
}

/** A sequence number that no database reaches. */
const AFTER_ALL_WRITES = 2 ** 52;

/** A key that is in the database, with its newest value. */
export interface LevelDbEntry {
  key: Buffer;
  value: Buffer;
}

/**
 * A database as it is on the disk. It keeps its logs in memory, which LevelDB holds to a few megabytes, and reads its
 * tables piece by piece. It has no file open between calls, so there is nothing to close.
 */
export class LevelDb {
  readonly #compare: Compare;
  readonly #runs: Run[] = [];

  /**
   * @param onDamage Gets a sentence, once, for each part that has to be left out.
   * @param compare The order in which the database was written; that of the bytes, unless it is given.
   */
  constructor(folder: string, onDamage: (message: string) => void, compare: Compare = Buffer.compare) {
    this.#compare = compare;
    const told = new Set<string>();
    const complaintAbout = (path: string) => (problem: string) => {
      const message = `${quote(path)} is damaged, and was read as far as it could be: ${problem}`;
      if (!told.has(message)) onDamage(message);
      told.add(message);
    };
    for (const name of filesToRead(folder, complaintAbout(folder))) {
      const path = join(folder, name);
      const complain = complaintAbout(path);
      const run = name.endsWith(".log")
        ? runOf(allOrNone(() => logUpdates(readWholeLocal(path), complain), complain), compare)
        : tableRun(path, compare, complain);
      if (run) this.#runs.push(run);
    }
  }

  /** Lays writes and deletions over what the files have, in memory. Of two to one key, the later holds. */
  amend(changes: readonly Omit<Update, "sequence">[]): void {
    const updates = changes.map((change, i) => ({ ...change, sequence: AFTER_ALL_WRITES + i }));
    const run = runOf(updates, this.#compare);
    if (run) this.#runs.push(run);
  }

  /** The entries in order, from the first whose key is not below `start`. Several walks can be under way at once. */
  *entries(start?: Buffer): Generator<LevelDbEntry, void> {
    for (const { key, value } of mergeRuns(this.#runs, this.#compare, start)) {
      if (value) yield { key, value };
    }
  }
}

/** All the keys of a small index that can be read, as text, with their values. `onDamage` gets a sentence for the rest. */
export function readLevelDb(folder: string, onDamage: (message: string) => void): Map<string, Buffer> {
  const index = new LevelDb(folder, (message) => onDamage(`The index ${message}`));
  return new Map(Array.from(index.entries(), ({ key, value }) => [key.toString(), value]));
}
