// All that an origin has in a store, as what an import takes in.
import { DEFAULT_BUCKET, isNamedBucket, type Shelf } from "../buckets/mod.ts";
import { filesOf } from "../files/mod.ts";
import { Exporter } from "./exporter.ts";
import type { Source } from "./item.ts";
import type { RecordSource } from "./records/items.ts";
import { readRecords } from "./records/reader.ts";

/** The buckets that may have records. The default one stands for Shared Storage too, so it is always among them. */
export function recordRoots(shelf: Shelf): string[] {
  return [DEFAULT_BUCKET, ...shelf.roots().filter(isNamedBucket)];
}

/** The sources that copy all of one origin's data to another, which may be in another store. */
export function* originSources(from: Shelf, to: Shelf): Generator<Source | RecordSource, void> {
  const exporter = new Exporter(from.volume, {});
  for (const root of from.roots()) {
    const items = exporter.items([{ files: filesOf(from, root), path: [] }]);
    yield { target: { files: filesOf(to, root), path: [] }, policies: from.bucket(root).specialPolicies(), items };
  }
  for (const root of recordRoots(from)) yield { bucket: to.bucket(root), records: readRecords(from.bucket(root)) };
}
