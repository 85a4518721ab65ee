// One file system in a Chromium profile: numbered files, and a LevelDB index, Paths, that gives them names.
import type { Buffer } from "node:buffer";
import { accessSync, constants, lstatSync } from "node:fs";
import { join } from "node:path";
import { quote, unlessMissing } from "../../base/mod.ts";
import type { Path } from "../../files/mod.ts";
import { CHROMIUM_EPOCH_MS } from "../../store/mod.ts";
import { type Item, notice } from "../item.ts";
import { readLevelDb } from "./leveldb.ts";
import { pickledText, Reader } from "./bytes.ts";
import { callOnDisk, namesIn, readLocal } from "../local_files.ts";

/** Where the files go whose place in the tree has been lost. */
const LOST_AND_FOUND = "lost+found";
const ROOT_ID = "0";

interface IndexEntry {
  id: string;
  parent: string;
  /** The numbered file, such as "00/00000012"; empty for a directory. */
  data: string;
  name: string;
  mtime: number | undefined;
}

function parseEntry(id: string, pickle: Buffer): IndexEntry {
  const reader = new Reader(pickle.subarray(4));
  const parent = `${reader.take(8).readBigInt64LE()}`;
  const data = pickledText(reader).replaceAll("\\", "/");
  const name = pickledText(reader);
  const time = reader.take(8).readBigInt64LE();
  return { id, parent, data, name, mtime: time > 0n ? Number(time / 1000n) - CHROMIUM_EPOCH_MS : undefined };
}

function readIndex(index: string, onDamage: (message: string) => void): IndexEntry[] {
  const entries: IndexEntry[] = [];
  for (const [key, value] of readLevelDb(index, onDamage)) {
    // The other keys are counters, a second index by name, and the root.
    if (!/^[1-9]\d*$/.test(key)) continue;
    try {
      entries.push(parseEntry(key, value));
    } catch {
      onDamage(`The index ${quote(index)} is damaged: entry ${key} is cut short`);
    }
  }
  return entries;
}

function fileItem(folder: string, data: string, path: Path): Item {
  const file = join(folder, data);
  const lost = (why: string) => notice("lost", `${quote(path.join("/"))} ${why}`);
  try {
    const info = /^\d+\/\d+$/.test(data) && callOnDisk("read", file, () => unlessMissing(() => lstatSync(file)));
    if (!info || !info.isFile()) return lost(`has no content in ${quote(folder)}`);
    callOnDisk("read", file, () => accessSync(file, constants.R_OK));
    return { kind: "file", path, mtime: info.mtimeMs, size: info.size, body: () => readLocal(file, info.size) };
  } catch (error) {
    return lost(`is left out. ${(error as Error).message}`);
  }
}

/** The numbered files that are on disk. */
export function numberedFiles(folder: string): string[] {
  const numbered = (path: string) => namesIn(path).filter((name) => /^\d+$/.test(name));
  return numbered(folder).flatMap((group) => numbered(join(folder, group)).map((name) => `${group}/${name}`));
}

/** Yields the entries below a directory of the index, and takes them out of `children`. */
function* treeBelow(
  folder: string,
  children: Map<string, IndexEntry[]>,
  id: string,
  path: Path,
): Generator<Item, void> {
  const pending = [{ id, path }];
  while (pending.length > 0) {
    const directory = pending.pop()!;
    const entries = children.get(directory.id) ?? [];
    children.delete(directory.id);
    for (const entry of entries) {
      const path = [...directory.path, entry.name];
      if (!entry.data) pending.push({ id: entry.id, path });
      yield entry.data ? fileItem(folder, entry.data, path) : { kind: "directory", path, mtime: entry.mtime };
    }
  }
}

/** Every file of the file system in `folder`: under its real path, or as much of that as is still known. */
export function* readChromiumDirectory(folder: string): Generator<Item, void> {
  const damage: string[] = [];
  const entries = readIndex(join(folder, "Paths"), (message) => damage.push(message));
  for (const message of damage) yield notice("damage", message);

  const children = new Map<string, IndexEntry[]>();
  for (const entry of entries) {
    if (!children.has(entry.parent)) children.set(entry.parent, []);
    children.get(entry.parent)!.push(entry);
  }
  yield* treeBelow(folder, children, ROOT_ID, []);

  // What is left has a parent that is missing, or failing that, is part of a circle.
  const directories = new Set(entries.filter(({ data }) => !data).map(({ id }) => id));
  const parents = [...children.keys()].sort((a, b) => Number(directories.has(a)) - Number(directories.has(b)));
  for (const parent of parents) {
    if (!children.has(parent)) continue;
    const path = [LOST_AND_FOUND, `directory ${parent}`];
    yield notice("damage", `In ${quote(folder)}, a directory is missing. Its entries are in ${quote(path.join("/"))}`);
    yield* treeBelow(folder, children, parent, path);
  }

  const named = new Set(entries.map(({ data }) => data));
  for (const data of numberedFiles(folder).filter((data) => !named.has(data))) {
    const path = [LOST_AND_FOUND, `file ${data.replace("/", "-")}`];
    yield notice("damage", `${quote(join(folder, data))} has lost its name. It is ${quote(path.join("/"))}`);
    yield fileItem(folder, data, path);
  }
}
