// IndexedDB in a Chromium profile, in either of its layouts.
import { join } from "node:path";
import { quote } from "../../../base/mod.ts";
import { notice, type Remark } from "../../item.ts";
import { namesIn, statIfAny } from "../../local_files.ts";
import type { RecordItem } from "../../records/items.ts";
import type { RootOfBucket } from "./handles.ts";
import { readLevelDbLayout } from "./leveldb_layout.ts";
import type { Items } from "./reading.ts";
import { isDatabaseFile, readSqliteLayout } from "./sqlite_layout.ts";

/** The databases of one origin or bucket. */
export interface FoundIndexedDb {
  /** Chromium's name for the origin, such as "http_localhost_8123". In a bucket's folder it is "". */
  name: string;
  /** The files and folders that they take up. */
  paths: string[];
  /** Without `rootOf`, a record with a handle of a named bucket's file is left out. */
  read(rootOf?: RootOfBucket): Iterable<RecordItem | Remark>;
}

const LEVELDB_END = /\.?indexeddb\.leveldb$/;
/** Such as "https_example.com_0". */
const ORIGIN_FOLDER = /_\d+$/;

/** A LevelDB folder, the file of a SQLite database, or something that is neither. */
interface Holder {
  /** It has the same meaning as in `FoundIndexedDb`. */
  name: string;
  /** The first is the holder itself, and the others belong to it. */
  paths: string[];
  read(rootOf: RootOfBucket): Iterable<RecordItem | Remark>;
}

/** A holder's own name, if this is one of the things that belong to it. */
function holderOf(entry: string): string {
  return entry.replace(/(?<=indexeddb\.)blob$/, "leveldb").replace(/(-wal|-shm|-journal|_)$/, "");
}

function holderAt(folder: string, entry: string, companions: string[], name: string): Holder {
  const path = join(folder, entry);
  const paths = [path, ...companions.map((companion) => join(folder, companion))];
  if (LEVELDB_END.test(entry)) {
    const read = (rootOf: RootOfBucket) => readLevelDbLayout(path, path.replace(/leveldb$/, "blob"), rootOf);
    return { name: entry.replace(LEVELDB_END, ""), paths, read };
  }
  if (isDatabaseFile(entry)) return { name, paths, read: (rootOf) => readSqliteLayout(path, rootOf) };
  const unknown = notice("lost", `${quote(path)} is left out: it is in no layout of IndexedDB that is known here`);
  return { name: /^.*_\d+(?=\.)/.exec(entry)?.[0] ?? name, paths, read: () => [unknown] };
}

function holdersIn(folder: string, name: string): Holder[] {
  const entries = new Set(namesIn(folder).filter((entry) => !entry.startsWith(".")));
  const companions = new Map([...entries].map((entry): [string, string[]] => [entry, []]));
  for (const entry of entries) {
    if (holderOf(entry) === entry) continue;
    // Without its holder, it is what a deletion has left.
    companions.get(holderOf(entry))?.push(entry);
    companions.delete(entry);
  }
  return [...companions].flatMap(([entry, others]) =>
    name === "" && ORIGIN_FOLDER.test(entry)
      ? holdersIn(join(folder, entry), entry)
      : [holderAt(folder, entry, others, name)]
  );
}

function lastChangeOf({ paths: [path] }: Holder): number {
  const files = [path, ...namesIn(path).map((name) => join(path, name))];
  return files.reduce((last, file) => Math.max(last, statIfAny(file)?.mtimeMs ?? 0), 0);
}

/** Both layouts can have a database of one name. Then the one that was written last replaces the other. */
function* readAll(holders: Holder[], rootOf: RootOfBucket): Items {
  const times = new Map(holders.map((holder) => [holder, lastChangeOf(holder)]));
  const earlier = new Map<string, string>();
  for (const holder of holders.toSorted((a, b) => times.get(a)! - times.get(b)!)) {
    for (const item of holder.read(rootOf)) {
      if (item.kind === "database") {
        const old = earlier.get(item.name);
        if (old) yield notice("ignored", `The database ${quote(item.name)} in ${quote(old)} gives way to a later one`);
        earlier.set(item.name, holder.paths[0]);
      }
      yield item;
    }
  }
}

/** What is in a profile's "IndexedDB" folder, or a bucket's. Nothing is opened until it is read. */
export function findIndexedDbs(folder: string): FoundIndexedDb[] {
  const byName = new Map<string, Holder[]>();
  for (const holder of holdersIn(folder, "")) {
    if (!byName.has(holder.name)) byName.set(holder.name, []);
    byName.get(holder.name)!.push(holder);
  }
  return [...byName].map(([name, holders]) => ({
    name,
    paths: holders.flatMap(({ paths }) => paths),
    read: (rootOf = () => undefined) => readAll(holders, rootOf),
  }));
}
