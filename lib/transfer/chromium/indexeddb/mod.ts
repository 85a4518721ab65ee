// IndexedDB in a Chromium profile, in either of its layouts.
import { join } from "node:path";
import { notice, type Remark } from "../../item.ts";
import { namesIn } from "../../local_files.ts";
import type { RecordItem } from "../../records/items.ts";

/** The databases of one origin or bucket. */
export interface FoundIndexedDb {
  /** Chromium's name for the origin, such as "http_localhost_8123". In a bucket's folder it is "". */
  name: string;
  /** The files and folders that they take up. */
  paths: string[];
  read(): Iterable<RecordItem | Remark> | AsyncIterable<RecordItem | Remark>;
}

/** What is in a profile's "IndexedDB" folder, or a bucket's. Nothing is opened until it is read. */
export function findIndexedDbs(folder: string): FoundIndexedDb[] {
  return namesIn(folder).filter((entry) => entry.endsWith("indexeddb.leveldb")).map((entry) => ({
    name: entry.replace(/\.?indexeddb\.leveldb$/, ""),
    paths: [join(folder, entry)],
    read: () => [notice("lost", `The databases in ${entry} cannot be read`)],
  }));
}
