// A made-up kind of storage, which is added to the list of kinds and to nothing else.
import assert from "node:assert/strict";
import { DEFAULT_BUCKET } from "../../lib/buckets/mod.ts";
import { recordUsage } from "../../lib/cli/du.ts";
import { compareSomeRecords } from "../../lib/explore/checkpoints/comparisons.ts";
import { usageOfPool } from "../../lib/explore/origins/usage.ts";
import { filesOf } from "../../lib/files/mod.ts";
import { KINDS } from "../../lib/kinds/kinds.ts";
import { changeTextValue, readTextValues, textKind } from "../../lib/records/mod.ts";
import { exportOrigin, exportStorageState, importOrigin, restoreOrigin } from "../../lib/transfer/mod.ts";
import { sites } from "../../lib/web/mod.ts";
import { fresh } from "../support/stores.js";

const COUNTERS = textKind("counters");
const OTHER = "https://other.example";
const AWKWARD = "\0\ud800\uffff";

/** Lists the kind, for `using`. */
function listed() {
  KINDS.push(COUNTERS);
  return { [Symbol.dispose]: () => KINDS.pop() };
}

const shelfOf = (site) => sites.of(site).shelf;
const counters = (site, root = DEFAULT_BUCKET) => readTextValues(shelfOf(site).bucket(root), COUNTERS);
const change = (site, name, how, root = DEFAULT_BUCKET) =>
  changeTextValue(shelfOf(site).bucket(root), COUNTERS, name, how);
const add = (site, name, root) => change(site, name, (old = "0") => `${Number(old) + 1}`, root);
const archiveOf = async (site) => new Uint8Array(await new Response(exportOrigin(site)).arrayBuffer());

Deno.test("a kind that does not hold text has been taught to diffs, archives and estimates", () => {
  assert.deepEqual(
    KINDS.filter(({ holdsText }) => !holdsText).map(({ name }) => name),
    ["files", "indexeddb", "caches", "local-storage", "service-workers", "shared-storage", "kept-files"],
    'They would leave a new one out. See "Adding a kind of storage" in docs/architecture.md, and then name it here.',
  );
});

Deno.test("a new kind is under the quota, and is evicted and cleared", async () => {
  using _ = listed();
  using context = fresh({ quota: 800, capacity: 1000 });
  const { site, store } = context;
  assert.throws(() => add(site, "x".repeat(900)), /quota/);
  add(site, "x".repeat(600));
  assert.equal(counters(site).length, 1);
  const other = store.origin(OTHER);
  add(other, "y".repeat(600));
  assert.deepEqual(counters(site), []);
  assert.equal(counters(other).length, 1);
  await other.clear();
  assert.deepEqual(counters(other), []);
});

Deno.test("estimates, du and the explorer give a new kind's usage under its name", async () => {
  using _ = listed();
  using context = fresh();
  add(context.site, "visits");
  const shelf = shelfOf(context.site);
  const { usage, usageDetails } = await context.site.storage.estimate();
  assert.ok(usage > 0);
  assert.deepEqual(usageDetails, { counters: usage });
  assert.deepEqual(recordUsage({ files: filesOf(shelf, DEFAULT_BUCKET), path: [] }), { counters: usage });
  const { buckets } = await usageOfPool(shelf, "temporary", new AbortController().signal);
  assert.deepEqual(buckets.flatMap(({ parts }) => parts), [{ what: "counters", bytes: usage }]);
});

Deno.test("checkpoints and snapshots keep a new kind, and a diff names its keys", async () => {
  using _ = listed();
  using context = fresh();
  const { site, store, folder } = context;
  for (const name of ["changed", "removed", "same"]) add(site, name);
  const before = counters(site);
  await site.checkpoints.create("before");
  await store.snapshot(folder("snapshot.db"));
  for (const name of ["added", "changed"]) add(site, name);
  change(site, "removed", () => undefined);

  const changes = await site.checkpoints.diff("before");
  const expected = (type) => ({ type, kind: "counters", root: DEFAULT_BUCKET, name: type });
  assert.deepEqual(changes, ["added", "changed", "removed"].map(expected));
  const { comparisons } = compareSomeRecords(shelfOf(site), "before", changes[1], 0);
  assert.deepEqual(comparisons.map(({ before, after }) => [before, after]), [["1", "2"]]);
  await site.checkpoints.restore("before");
  assert.deepEqual(counters(site), before);

  add(site, "later");
  await restoreOrigin(site, folder("snapshot.db"));
  assert.deepEqual(counters(site), before);
});

Deno.test("an archive carries a new kind, and a storage state says that it cannot", async () => {
  using _ = listed();
  using context = fresh();
  const { site, store } = context;
  await site.storageBuckets.open("inbox");
  add(site, "letters", "buckets/inbox");
  change(site, AWKWARD, () => AWKWARD);
  change(site, "", () => "");
  const other = store.origin(OTHER);
  await importOrigin(other, await archiveOf(site));
  assert.deepEqual(counters(other), [["", ""], [AWKWARD, AWKWARD]]);
  assert.deepEqual(counters(other, "buckets/inbox"), [["letters", "1"]]);

  const skipped = [];
  await exportStorageState(store, { records: true, onIgnored: (message) => skipped.push(message) });
  assert.match(skipped.join("\n"), /counters/);
});

Deno.test("an archive with a kind that is not listed is refused whole", async () => {
  async function newerArchive() {
    using _ = listed();
    using context = fresh();
    context.site.localStorage.setItem("theme", "dark");
    add(context.site, "visits");
    return await archiveOf(context.site);
  }
  const archive = await newerArchive();
  using context = fresh();
  await assert.rejects(importOrigin(context.site, archive), /"counters", a kind of storage that this version does not/);
  assert.equal(context.site.localStorage.length, 0);
});
