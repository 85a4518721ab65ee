// What a store costs, in counts rather than times.
import { runtime } from "../../lib/base/mod.ts";
import { Database } from "../../lib/store/connection/database.ts";
import { RecordTable } from "../../lib/store/tables/records/record_table.ts";

/** The bytes of the store's own file, with all that is in its log. */
export function storeBytes(volume) {
  return volume.read(({ db }) => db.value("PRAGMA page_count") * db.value("PRAGMA page_size"));
}

/** Batches end by the clock. Moving it on for each changed row keeps them as small on any machine, however fast. */
let skippedMs = 0;
const realNow = runtime.now;
runtime.now = () => realNow() + skippedMs;

/**
 * Counts what all of this thread's connections do during `work`: `{ steps, rows, largestWrite }`. A step is a statement
 * or a row returned, `rows` are those changed, and `largestWrite` is the most that one transaction changed.
 */
export async function effortOf(work) {
  const effort = { steps: 0, rows: 0, largestWrite: 0 };
  const { prototype } = Database;
  const real = { get: prototype.get, all: prototype.all, run: prototype.run, write: prototype.write };
  const counting = (method) =>
    function (...args) {
      const result = method.apply(this, args);
      effort.steps += 1 + (Array.isArray(result) ? result.length : 0);
      const changed = method === real.run ? Number(result.changes) : 0;
      effort.rows += changed;
      skippedMs += changed / 200;
      return result;
    };
  Object.assign(prototype, { get: counting(real.get), all: counting(real.all), run: counting(real.run) });
  prototype.write = function (body) {
    const before = effort.rows;
    const result = real.write.call(this, body);
    effort.largestWrite = Math.max(effort.largestWrite, effort.rows - before);
    return result;
  };
  try {
    await work();
  } finally {
    Object.assign(prototype, real);
  }
  return effort;
}

/** Counts the records that scans fetch during `work` from the store, tombstones too. */
export async function recordsScanned(work) {
  let count = 0;
  const { scan } = RecordTable.prototype;
  RecordTable.prototype.scan = function (...args) {
    const records = scan.apply(this, args);
    count += records.length;
    return records;
  };
  try {
    await work();
  } finally {
    RecordTable.prototype.scan = scan;
  }
  return count;
}
