// The commands that only look: `ls`, `du` and `cat`.
import { Buffer } from "node:buffer";
import { formatSize } from "../base/mod.ts";
import { Shelf, type Volume } from "../buckets/mod.ts";
import { isLinkMode, permissionsOf, type Place, readStored, runningTotals, type Totals, walk } from "../files/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import {
  type Address,
  inPartition,
  knownShelf,
  parseAddress,
  parsePathAddress,
  PARTITION,
  placeOf,
  placesOf,
  urlOf,
} from "./address.ts";
import { heldBy, heldLine, recordUsage } from "./bottles.ts";
import type { Command } from "./command.ts";
import { jsonLines, print, printLines, printWithBytes } from "./output.ts";
import { count } from "./sizes.ts";
import { withStore } from "./store_file.ts";

/** An entry to list, and its path from what was asked for. */
interface Row extends Place {
  inode: Inode;
  label: string;
}

function* below({ files, path }: Place, top: Inode, recursive: boolean, prefix = ""): Generator<Row, void> {
  const row = (inode: Inode, rest: readonly string[]) => ({
    files,
    path: [...path, ...rest],
    inode,
    label: prefix + rest.join("/"),
  });
  if (recursive) {
    for (const found of walk(files.volume, top)) yield row(found.inode, found.path);
  } else {
    for (const inode of files.list(path)) yield row(inode, [inode.name]);
  }
}

function* rows(volume: Volume, address: Address | undefined, recursive: boolean): Generator<Row, void> {
  for (const place of placesOf(volume, address)) {
    const inode = place.files.find(place.path);
    const { key, root } = place.files;
    if (!isDirectory(inode)) yield { ...place, inode, label: inode.name };
    else if (address?.root) yield* below(place, inode, recursive);
    else {
      const label = address ? root : `${inPartition(key.origin, key)}/${root}`;
      yield { ...place, inode, label };
      if (recursive) yield* below(place, inode, true, `${label}/`);
    }
  }
}

function* map<T, U>(items: Iterable<T>, change: (item: T) => U): Generator<U, void> {
  for (const item of items) yield change(item);
}

function* followedBy<T>(first: Iterable<T>, second: Iterable<T>): Generator<T, void> {
  yield* first;
  yield* second;
}

function targetOf({ files, inode }: Row): string {
  return Buffer.concat([...readStored(files.volume, inode)]).toString();
}

function octalMode(inode: Inode): string {
  return permissionsOf(inode.mode, isDirectory(inode)).toString(8).padStart(3, "0");
}

function describe(row: Row) {
  const { inode, label, files } = row;
  return {
    name: inode.name || files.root,
    path: label,
    kind: isDirectory(inode) ? "directory" : "file",
    size: isDirectory(inode) ? null : inode.size,
    modified: new Date(inode.mtime).toJSON(),
    url: urlOf(row),
    ...isLinkMode(inode.mode) ? { target: targetOf(row) } : inode.mode !== 0 && { mode: octalMode(inode) },
    topLevelSite: files.key.partition || null,
  };
}

function line(row: Row, long: boolean): string {
  const { inode, label } = row;
  const name = isDirectory(inode) ? `${label}/` : label;
  if (!long) return name;
  const time = new Date(inode.mtime).toJSON()?.replace(/\.\d+/, "");
  const arrow = isLinkMode(inode.mode) ? ` -> ${targetOf(row)}` : "";
  return `${`${isDirectory(inode) ? "-" : inode.size}`.padStart(12)}  ${time}  ${name}${arrow}`;
}

function originLines(volume: Volume, json: boolean): Iterable<string> {
  const origins = Shelf.totalsOfAll(volume);
  return json
    ? jsonLines(
      origins.map(({ key, ...usage }) => ({ origin: key.origin, topLevelSite: key.partition || null, ...usage })),
    )
    : origins.map(({ key, usage }) => `${formatSize(usage).padStart(10)}  ${inPartition(key.origin, key)}`);
}

export const lsCommand: Command = {
  name: "ls",
  operands: "STORE [URL]",
  summary: "List a directory, an origin's roots, databases and caches, or the origins and their usage",
  options: {
    long: { short: "l", help: "Show sizes in bytes, times in UTC, and links' targets" },
    modes: { help: "Begin each line with the permissions, such as 755" },
    recursive: { short: "R", help: "List all that is below" },
    ...PARTITION,
  },
  examples: ["ls app.db", "ls -lR app.db filesystem:https://example.com/opfs/"],
  run([store, url], flags) {
    const address = url ? parseAddress(url, flags) : undefined;
    return withStore(store, "read", (volume) => {
      if (!address && !flags.has("recursive")) return printLines(originLines(volume, flags.has("json")));
      const all = rows(volume, address, flags.has("recursive"));
      const modeColumn = ({ inode }: Row) => flags.has("modes") ? `${octalMode(inode)}  ` : "";
      const held = address && !address.root ? heldBy(knownShelf(volume, address.key)) : [];
      return printLines(
        flags.has("json")
          ? jsonLines(followedBy<object>(map(all, describe), held))
          : followedBy(map(all, (row) => modeColumn(row) + line(row, flags.has("long"))), held.map(heldLine)),
      );
    });
  },
};

/** What is at a place and below it. */
export function measure(place: Place): Totals {
  let totals!: Totals;
  for (const soFar of runningTotals(place)) totals = soFar;
  return totals;
}

export const duCommand: Command = {
  name: "du",
  operands: "STORE [URL]",
  summary: "Add up the files in a directory, or in each root",
  options: {
    "human-readable": { short: "h", help: "Show sizes in KiB, MiB and GiB, as is the default" },
    ...PARTITION,
  },
  examples: ["du app.db", "du --json app.db filesystem:https://example.com/persistent/photos"],
  run([store, url], flags) {
    const address = url ? parseAddress(url, flags) : undefined;
    return withStore(store, "read", (volume) => {
      const sums = placesOf(volume, address).map((place) => {
        const files = measure(place);
        const records = recordUsage(place);
        const usage = Object.values(records).reduce((sum, bytes) => sum + bytes, files.usage);
        return { key: place.files.key, url: urlOf(place), ...files, usage, records };
      });
      return printLines(
        flags.has("json")
          ? jsonLines(
            sums.map(({ key, records, ...sum }) => ({ ...sum, ...records, topLevelSite: key.partition || null })),
          )
          : sums.flatMap(({ key, url, bytes, files, records }) =>
            [[count(files, "file"), bytes] as const, ...Object.entries(records)].map(([what, size]) =>
              `${formatSize(size).padStart(10)}  ${what.padStart(12)}  ${inPartition(url, key)}`
            )
          ),
      );
    });
  },
};

export async function printFile({ files, path }: Place): Promise<void> {
  for (const chunk of readStored(files.volume, files.find(path, "file"))) await print(chunk);
}

async function printFilesAsJson(places: Place[]): Promise<void> {
  const found = places.map((place) => ({ place, file: place.files.find(place.path, "file") }));
  await print("[\n");
  for (const [i, { place, file }] of found.entries()) {
    const ending = i < found.length - 1 ? "," : "";
    await printWithBytes({ url: urlOf(place), size: file.size }, readStored(place.files.volume, file), ending);
  }
  await print("]\n");
}

export const catCommand: Command = {
  name: "cat",
  operands: "STORE URL...",
  summary: "Write files to standard output",
  options: PARTITION,
  examples: ["cat app.db filesystem:https://example.com/opfs/notes.txt"],
  run([store, ...urls], flags) {
    const addresses = urls.map((url) => parsePathAddress(url, flags));
    return withStore(store, "read", async (volume) => {
      if (flags.has("json")) return await printFilesAsJson(addresses.map((address) => placeOf(volume, address)));
      for (const address of addresses) await printFile(placeOf(volume, address));
    });
  },
};
