// One file system in a Chromium profile: numbered files, and a LevelDB index, Paths, that gives them names.
import type { Buffer } from "node:buffer";
import { lstatSync } from "node:fs";
import { join } from "node:path";
import { Fault, quote, unlessMissing } from "../base/mod.ts";
import type { Path } from "../files/mod.ts";
import { CHROMIUM_EPOCH_MS } from "../store/mod.ts";
import { type Item, refusal } from "./item.ts";
import { Reader, readLevelDb } from "./leveldb.ts";
import { readLocal, trying } from "./local_files.ts";

interface Entry {
  id: string;
  parent: string;
  /** The numbered file, such as "00/00000012"; empty for a directory. */
  data: string;
  name: string;
  mtime: number | undefined;
}

/** The value is a base::Pickle: its length, then fields padded to four bytes. */
function parseEntry(id: string, value: Buffer): Entry {
  const reader = new Reader(value.subarray(4));
  const text = () => {
    const length = reader.take(4).readUint32LE();
    return reader.take(Math.ceil(length / 4) * 4).toString("utf8", 0, length);
  };
  const parent = `${reader.take(8).readBigInt64LE()}`;
  const data = text();
  const name = text();
  const time = reader.take(8).readBigInt64LE();
  return { id, parent, data, name, mtime: time > 0n ? Number(time / 1000n) - CHROMIUM_EPOCH_MS : undefined };
}

function entriesByParent(index: string): Map<string, Entry[]> {
  const children = new Map<string, Entry[]>();
  for (const [key, value] of readLevelDb(index)) {
    // The other keys are counters, a second index by name, and the root, "0".
    if (!/^[1-9]\d*$/.test(key)) continue;
    try {
      const entry = parseEntry(key, value);
      if (!children.get(entry.parent)?.push(entry)) children.set(entry.parent, [entry]);
    } catch (cause) {
      throw new Fault("bad-input", `The index ${quote(index)} is damaged: entry ${key} is cut short`, { cause });
    }
  }
  return children;
}

function fileItem(folder: string, { data }: Entry, path: Path): Item {
  const file = join(folder, ...data.split(/[/\\]/));
  const info = /^\d+[/\\]\d+$/.test(data) && trying("read", file, () => unlessMissing(() => lstatSync(file)));
  if (!info || !info.isFile()) return refusal(path.join("/"), `has no content in ${quote(folder)}`);
  return { kind: "file", path, mtime: info.mtimeMs, size: info.size, body: () => readLocal(file, info.size) };
}

/** The entries of the file system in `folder`, under their real names. */
export function* readChromiumDirectory(folder: string): Generator<Item, void> {
  const children = entriesByParent(join(folder, "Paths"));
  const pending: [string, Path][] = [["0", []]];
  for (let next; (next = pending.pop());) {
    for (const entry of children.get(next[0]) ?? []) {
      const path = [...next[1], entry.name];
      if (!entry.data) pending.push([entry.id, path]);
      yield entry.data ? fileItem(folder, entry, path) : { kind: "directory", path, mtime: entry.mtime };
    }
  }
}
