// The `ls` command.
import { Buffer } from "node:buffer";
import { formatSize } from "../base/mod.ts";
import { DEFAULT_BUCKET, Shelf, type Volume } from "../buckets/mod.ts";
import { listDatabases } from "../databases/mod.ts";
import { isLinkMode, permissionsOf, type Place, readStored, walk } from "../files/mod.ts";
import { StoredCache } from "../records/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import {
  type Address,
  inPartition,
  keyFields,
  knownShelf,
  optionalAddress,
  PARTITION,
  placesOf,
  urlOf,
} from "./address.ts";
import type { Command } from "./command.ts";
import { jsonLines, printLines } from "./output.ts";
import { octal, timeText } from "./numbers.ts";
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
  return octal(permissionsOf(inode.mode, isDirectory(inode)));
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
  const size = isDirectory(inode) ? "-" : `${inode.size}`;
  const arrow = isLinkMode(inode.mode) ? ` -> ${targetOf(row)}` : "";
  return `${size.padStart(12)}  ${timeText(inode.mtime)}  ${name}${arrow}`;
}

/** One thing in a bucket that is not a file. */
interface Held {
  kind: "database" | "cache";
  name: string;
  root: string;
  version?: number;
}

/** An origin's databases and caches, bucket by bucket. */
function heldBy(shelf: Shelf): Held[] {
  return shelf.roots().flatMap((root): Held[] => {
    const bucket = shelf.bucket(root);
    return [
      ...listDatabases(bucket).map(({ name, version }) => ({ kind: "database" as const, name, root, version })),
      ...StoredCache.all(bucket).map(({ name }) => ({ kind: "cache" as const, name, root })),
    ];
  });
}

function heldLine({ kind, name, root, version }: Held): string {
  const versionNote = version ? `, version ${version}` : "";
  const bucketNote = root === DEFAULT_BUCKET ? "" : `, in ${root}`;
  return `${kind} ${JSON.stringify(name)}${versionNote}${bucketNote}`;
}

function originLines(volume: Volume, json: boolean): Iterable<string> {
  const origins = Shelf.totalsOfAll(volume);
  if (json) return jsonLines(origins.map(({ key, ...usage }) => ({ ...keyFields(key), ...usage })));
  return origins.map(({ key, usage }) => `${formatSize(usage).padStart(10)}  ${inPartition(key.origin, key)}`);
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
    const address = optionalAddress(url, flags);
    return withStore(store, "read", (volume) => {
      if (!address && !flags.has("recursive")) return printLines(originLines(volume, flags.has("json")));
      const all = rows(volume, address, flags.has("recursive"));
      const modeColumn = ({ inode }: Row) => flags.has("modes") ? `${octalMode(inode)}  ` : "";
      const held = address && !address.root ? heldBy(knownShelf(volume, address.key)) : [];
      if (flags.has("json")) return printLines(jsonLines(followedBy<object>(map(all, describe), held)));
      const lines = map(all, (row) => modeColumn(row) + line(row, flags.has("long")));
      return printLines(followedBy(lines, held.map(heldLine)));
    });
  },
};
