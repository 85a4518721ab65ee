// Folders, sorted and in pages.
import { isDirectory } from "../store/mod.ts";

import { HttpError, namesIn, type Share } from "../webdav/mod.ts";
import { type Page, pageOf } from "./paging.ts";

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

/** Keeps the last listing, so that turning the pages of a large folder costs nothing. */
export class Folders {
  readonly #share: Share;
  #last: { key: string; entries: Entry[] } | undefined;

  constructor(share: Share) {
    this.#share = share;
  }

  forget(): void {
    this.#last = undefined;
  }

  #list(path: string, sort: string, isDescending: boolean): Entry[] {
    const order = ORDERS.get(sort);
    if (!order) throw new HttpError(400, `A folder is sorted by ${[...ORDERS.keys()].join(", ")}`);
    const place = this.#share.fs.placeOf(this.#share.find(namesIn(path)).stat.node);
    if (!place) throw new HttpError(400, "This is above the file systems");
    const entries = Array.from(place.files.list(place.path), (inode) => {
      return { name: inode.name, isFolder: isDirectory(inode), size: inode.size, modified: inode.mtime };
    });
    const sign = isDescending ? -1 : 1;
    return entries.sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || sign * order(a, b));
  }

  page(query: URLSearchParams): Page<Entry> {
    const listing = [query.get("path") ?? "", query.get("sort") ?? "name", query.has("descending")] as const;
    const key = JSON.stringify(listing);
    if (this.#last?.key !== key) this.#last = { key, entries: this.#list(...listing) };
    return pageOf(this.#last.entries, query, (entry) => entry);
  }
}
