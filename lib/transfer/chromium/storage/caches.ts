// The caches of one bucket in a Chromium profile: a folder for each, and index.txt, which names them in order.
import { createHash } from "node:crypto";
import { basename, join } from "node:path";
import { quote } from "../../../base/mod.ts";
import { type Notice, notice, type Remark } from "../../item.ts";
import { namesIn, readWholeLocal, statOf } from "../../local_files.ts";
import type { RecordItem } from "../../records/items.ts";
import { type FolderOwner, identifierOf, ownerByKey } from "../owners.ts";
import { cacheEntryOf, timeOf } from "./cached_response.ts";
import { lostTo, type Part, sizeOnDisk } from "./part.ts";
import { Message } from "./protobuf.ts";
import { isEntryFile, readEntry } from "./simple_cache.ts";

const INDEX_FILE = "index.txt";
const MAX_INDEX_BYTES = 16 * 1024 * 1024;
const INDEX = { caches: 1, origin: 2, storageKey: 3 };
const CACHE = { name: 1, folder: 2, utf16Name: 7 };

interface CacheIndex {
  caches: { name: string; folder: string }[];
  owner: FolderOwner | undefined;
  damage?: Notice;
}

const entryFilesIn = (folder: string) => namesIn(folder).filter(isEntryFile).map((name) => join(folder, name));

/** @throws {Error} If the index is missing or damaged. */
function parseIndex(top: string): CacheIndex {
  const path = join(top, INDEX_FILE);
  const info = statOf(path);
  if (!info.isFile() || info.size > MAX_INDEX_BYTES) throw new Error("it is no index");
  const index = new Message(readWholeLocal(path));
  const caches = index.messages(INDEX.caches).map((cache) => {
    const name = cache.bytes(CACHE.utf16Name)?.toString("utf16le") ?? cache.text(CACHE.name);
    const folder = cache.text(CACHE.folder) ?? "";
    if (name === undefined || !/^[\w-]+$/.test(folder)) throw new Error("a cache in it has no name or no folder");
    return { name, folder: join(top, folder) };
  });
  if (new Set(caches.map(({ folder }) => folder)).size < caches.length) throw new Error("it lists a folder twice");
  // It comes last, so an index that has it is not cut short.
  const key = index.text(INDEX.storageKey) ?? index.text(INDEX.origin);
  if (key === undefined) throw new Error("it names no origin");
  return { caches, owner: ownerByKey(key) };
}

/** The folder of an origin's caches is named by a hash of that origin, which is likely to be in some entry's URL. */
function guessOwner(top: string, folders: string[]): FolderOwner | undefined {
  for (const file of folders.flatMap(entryFilesIn)) {
    try {
      const url = new URL(readEntry(file).key);
      if (createHash("sha1").update(identifierOf(url)).digest("hex") === basename(top)) return ownerByKey(url.origin);
    } catch {
      // The entry is named when it is imported.
    }
  }
}

/** Without an index, the caches are named for their folders. */
function readIndex(top: string): CacheIndex {
  try {
    return parseIndex(top);
  } catch (error) {
    const folders = namesIn(top).map((name) => join(top, name)).filter((folder) => namesIn(folder).length > 0);
    const caches = folders.map((folder) => ({ name: `lost+found/${basename(folder)}`, folder }));
    const problem = `The list of caches ${quote(join(top, INDEX_FILE))} cannot be read: ${(error as Error).message}`;
    const damage = notice("lost", `${problem}. The names of its caches now begin with "lost+found/"`);
    return { caches, owner: guessOwner(top, folders), damage };
  }
}

/** Why a cache's folder cannot be read, if it cannot. */
function problemOf(folder: string): string | undefined {
  const names = namesIn(folder).filter((name) => !/^(\.|todelete_)/.test(name));
  if (names.length === 0) return "is missing or empty";
  const isKnown = names.includes("index-dir") || names.some(isEntryFile) || names.join() === "index";
  return isKnown ? undefined : "has a layout that is not known";
}

/** The entries are read twice, so that only their times are in memory at once. */
function* readCache(name: string, folder: string): Generator<RecordItem | Remark, void> {
  const problem = problemOf(folder);
  if (problem) {
    yield notice("lost", `The entries of the cache ${quote(name)} are left out: ${quote(folder)} ${problem}`);
  }
  yield { kind: "cache", name };
  const lost = (file: string, error: unknown) => lostTo(`The entry ${quote(file)} of the cache ${quote(name)}`, error);
  const files: { file: string; time: number }[] = [];
  for (const file of entryFilesIn(folder)) {
    try {
      files.push({ file, time: timeOf(readEntry(file)) });
    } catch (error) {
      yield lost(file, error);
    }
  }
  for (const { file } of files.sort((a, b) => a.time - b.time)) {
    try {
      const stored = readEntry(file);
      yield { kind: "response", entry: cacheEntryOf(stored), size: stored.size, body: stored.body };
    } catch (error) {
      yield lost(file, error);
    }
  }
}

/** The caches in a folder, if it has any. The owner is as their index has it, which does not name a bucket. */
export function findCaches(top: string): Part[] {
  if (namesIn(top).length === 0) return [];
  const { caches, owner, damage } = readIndex(top);
  if (caches.length === 0 && !damage) return [];
  function* read() {
    if (damage) yield damage;
    for (const { name, folder } of caches) yield* readCache(name, folder);
  }
  return [{ kind: "caches", owner, path: top, size: () => sizeOnDisk(top), read }];
}
