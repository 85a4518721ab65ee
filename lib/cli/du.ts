// The `du` command, and the sums that other commands need too.
import { recordDetails } from "../api/storage/mod.ts";
import { formatSize } from "../base/mod.ts";
import type { Shelf, Volume } from "../buckets/mod.ts";
import { type Place, runningTotals, type Totals } from "../files/mod.ts";
import { SHARED_STORAGE } from "../records/mod.ts";
import type { StorageKey } from "../store/mod.ts";
import { type Address, inPartition, optionalAddress, PARTITION, placesIn, shelvesOf, urlOf } from "./address.ts";
import type { Command } from "./command.ts";
import { count } from "./numbers.ts";
import { jsonLines, printLines } from "./output.ts";
import { withStore } from "./store_file.ts";

/** Bytes, by the names that `estimate().usageDetails` has for the kinds of storage. */
type RecordUsage = Record<string, number>;

/** What is at one URL. An origin's Shared Storage is in no root, and so has a sum of its own, without files. */
interface Sum {
  key: StorageKey;
  url: string;
  files?: Totals;
  records: RecordUsage;
}

const NO_FILES: Totals = { files: 0, directories: 0, bytes: 0, usage: 0 };

/** What is at a place and below it. */
export function measure(place: Place): Totals {
  let totals!: Totals;
  for (const soFar of runningTotals(place)) totals = soFar;
  return totals;
}

/** For a root, what its bucket's other kinds of storage use. */
export function recordUsage({ files, path }: Place): RecordUsage {
  return path.length === 0 ? recordDetails(files.bucket.usageByKind()) : {};
}

/** What an origin uses outside its roots, which is its Shared Storage. */
export function usageBesideRoots(shelf: Shelf): RecordUsage {
  return recordDetails(shelf.bucket(SHARED_STORAGE.name).usageByKind());
}

function* sumsAt(volume: Volume, address: Address | undefined): Generator<Sum, void> {
  for (const shelf of shelvesOf(volume, address)) {
    const { key } = shelf;
    for (const place of placesIn(shelf, address)) {
      yield { key, url: urlOf(place), files: measure(place), records: recordUsage(place) };
    }
    if (address?.root) continue;
    const records = usageBesideRoots(shelf);
    if (Object.keys(records).length > 0) yield { key, url: key.origin, records };
  }
}

function describe({ key, url, files = NO_FILES, records }: Sum): object {
  const usage = Object.values(records).reduce((sum, bytes) => sum + bytes, files.usage);
  return { url, ...files, usage, ...records, topLevelSite: key.partition || null };
}

function linesOf({ key, url, files, records }: Sum): string[] {
  const sizes = Object.entries(records);
  if (files) sizes.unshift([count(files.files, "file"), files.bytes]);
  return sizes.map(([what, size]) =>
    `${formatSize(size).padStart(10)}  ${what.padStart(12)}  ${inPartition(url, key)}`
  );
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
    const address = optionalAddress(url, flags);
    return withStore(store, "read", (volume) => {
      const sums = [...sumsAt(volume, address)];
      return printLines(flags.has("json") ? jsonLines(sums.map(describe)) : sums.flatMap(linesOf));
    });
  },
};
