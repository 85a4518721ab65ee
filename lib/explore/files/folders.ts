// Folders, sorted and in pages.
import { isDirectory } from "../../store/mod.ts";

import { HttpError, namesIn, type Share } from "../../webdav/mod.ts";
import type { Query } from "../endpoints.ts";
import { pageOf } from "../paging.ts";

interface Entry {
  name: string;
  isFolder: boolean;
  /** A file's bytes, or a folder's number of entries. */
  size: number;
  modified: number;
}

const byName = new Intl.Collator("en", { numeric: true }).compare;

const ORDERS = new Map<string, (a: Entry, b: Entry) => number>([
  ["name", (a, b) => byName(a.name, b.name)],
  ["size", (a, b) => a.size - b.size],
  ["modified", (a, b) => a.modified - b.modified],
]);

function list(share: Share, path: string, sort: string, isDescending: boolean): Entry[] {
  const order = ORDERS.get(sort);
  if (!order) throw new HttpError(400, `A folder is sorted by ${[...ORDERS.keys()].join(", ")}`);
  const place = share.fs.placeOf(share.find(namesIn(path)).stat.node);
  if (!place) throw new HttpError(400, "This is above the file systems");
  const entries = Array.from(place.files.list(place.path), (inode) => {
    return { name: inode.name, isFolder: isDirectory(inode), size: inode.size, modified: inode.mtime };
  });
  const sign = isDescending ? -1 : 1;
  return entries.sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || sign * order(a, b));
}

export const folder: Query = (store, query) => {
  const listing = [query.get("path") ?? "", query.get("sort") ?? "name", query.has("descending")] as const;
  const entries = store.remember(["folder", ...listing], () => list(store.share, ...listing));
  return pageOf(entries, query, ({ name }) => name, (entry) => entry);
};
