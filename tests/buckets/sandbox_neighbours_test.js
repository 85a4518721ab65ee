// One origin, or one process, cannot break or starve another.
import assert from "node:assert/strict";
import fs from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { FileSystemObserver, openStore } from "../../mod.ts";
import { exportFolder, exportTar } from "../../transfer.ts";
import { encode, handleTree, load, put, save, until } from "../support/files.js";
import { effortOf } from "../support/measures.js";
import { holdTransaction } from "../support/processes.js";
import { connect } from "../support/sqlite.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const create = { create: true };
const repeat = (count, make) => Promise.all(Array.from({ length: count }, (_, i) => make(i)));

Deno.test("when a bucket expires under a handle with buffered bytes, only that handle fails", async () => {
  let now = 1000;
  using t = fresh({ now: () => now });
  const bucket = await t.store.origin("https://other.example").storageBuckets.open("b", { expires: 2000 });
  const doomed = await (await (await bucket.getDirectory()).getFileHandle("f", create)).createSyncAccessHandle();
  const { root } = await t.site.requestFileSystem(0);
  const entry = await put(root, "f", "mine");
  const own = await (await save(await t.site.storage.getDirectory(), "f", "")).createSyncAccessHandle();
  doomed.write(new Uint8Array(40 * MiB));
  now = 2000;
  await entry.copyTo(root, "copy");
  assert.ok((await new Response(exportTar(t.site, "temporary")).text()).includes("mine"));
  // These fit in memory together only if the dead handle's pages have gone back to the pool.
  own.write(new Uint8Array(20 * MiB));
  const { rows } = await effortOf(() => own.write(new Uint8Array(20 * MiB)));
  assert.ok(rows < 10, "it had to flush");
  assert.throws(() => doomed.flush(), { name: "InvalidStateError", message: /expired/ });
  own.close();
  doomed.close();
});

Deno.test("every way of meeting an expired bucket fires one evict event", async () => {
  const ways = {
    keys: (site) => site.storageBuckets.keys(),
    estimate: (site) => site.storage.estimate(),
    open: (site) => site.storageBuckets.open("b"),
    delete: (site) => site.storageBuckets.delete("b"),
    clear: (site) => site.clear(),
    import: async (site) => (await import("../../transfer.ts")).importTar(site, exportTar(site, "opfs"), "buckets/b"),
  };
  for (const [name, meet] of Object.entries(ways)) {
    let now = 1000;
    using store = openStore(":memory:", { now: () => now });
    const events = [];
    store.addEventListener("evict", ({ root, reason }) => events.push([root, reason]));
    const site = store.origin(ORIGIN);
    await save(await site.storage.getDirectory(), "f", "x");
    await site.storageBuckets.open("b", { expires: 2000 });
    now = 2000;
    await meet(site);
    await site.storageBuckets.keys();
    assert.deepEqual(events, [["buckets/b", "expired"]], name);
  }
});

Deno.test("ten times the streams, handles or observers cost about ten times as much", async () => {
  // Too long for an inode's row. A shorter one takes extents only once the pool is full, as it is in the larger run.
  const text = "x".repeat(3000);
  const workloads = {
    "saves of one file": (root, count) => repeat(count, (i) => save(root, "f", text + i)),
    async "open streams"(root, count) {
      const streams = await repeat(count, async (i) => (await root.getFileHandle(`${i}`, create)).createWritable());
      for (const stream of streams) await stream.write(text);
      for (const stream of streams) await stream.close();
    },
    async "open handles"(root, count) {
      const handles = await repeat(
        count,
        async (i) => (await root.getFileHandle(`${i}`, create)).createSyncAccessHandle(),
      );
      for (const handle of handles) handle.write(encode("x"));
      for (const handle of handles) handle.close();
    },
    async "observers"(root, count) {
      let heard = 0;
      const files = await repeat(count, (i) => root.getFileHandle(`${i}`, create));
      for (const file of files) await new FileSystemObserver(() => heard++).observe(file);
      for (const file of files) await file.remove();
      await until(() => heard === count);
    },
  };
  for (const [name, workload] of Object.entries(workloads)) {
    const steps = [];
    for (const count of [200, 2000]) {
      using store = openStore(":memory:");
      const root = await store.origin(ORIGIN).storage.getDirectory();
      steps.push((await effortOf(() => workload(root, count))).steps);
    }
    assert.ok(steps[1] < 15 * steps[0], `${name}: ${steps}`);
  }
});

Deno.test("a small file costs one write of the accounts and one read of the locks a transaction, at most", async () => {
  using store = openStore(":memory:");
  const root = await store.origin(ORIGIN).storage.getDirectory();
  await save(root, "first", "x");
  const { steps } = await effortOf(async () => {
    await load(await save(root, "f", "content"));
    await root.removeEntry("f");
  });
  assert.ok(steps <= 36, `${steps}`);
});

Deno.test("idle observers share one reading of the journal", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  await repeat(1000, () => new FileSystemObserver(() => {}).observe(root));
  const { steps } = await effortOf(() => pause(120));
  assert.ok(steps < 1000, `${steps}`);
});

Deno.test("past the limit of open handles or observers the refusal is clear, and is that origin's alone", async () => {
  using store = openStore(":memory:");
  const fileOf = async (origin) => (await store.origin(origin).storage.getDirectory()).getFileHandle("f", create);
  const ways = [
    (file) => file.createSyncAccessHandle({ mode: "read-only" }),
    (file) => new FileSystemObserver(() => {}).observe(file),
  ];
  const file = await fileOf(ORIGIN);
  const kept = [];
  for (const open of ways) {
    kept.push(await repeat(32_768, () => open(file)));
    await assert.rejects(open(file), { name: "QuotaExceededError", message: /at most 32768/ });
    await open(await fileOf("https://other.example"));
  }
  kept[0][0].close();
  await ways[0](file);
});

Deno.test("while another process holds a write, timers run, reads are answered, and writes wait in order", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const file = await save(root, "f", "old");
  const elsewhere = await save(await t.store.origin("https://other.example").storage.getDirectory(), "f", "other");
  const access = await (await save(root, "buffered", "")).createSyncAccessHandle();
  access.write(encode("reserves"));
  access.flush();
  await using holder = await holdTransaction(t.path, "BEGIN IMMEDIATE");
  access.write(encode("RES"), { at: 0 });
  let settled = 0;
  const writes = [root.getDirectoryHandle("d", create), root.removeEntry("d"), root.getFileHandle("d", create)];
  for (const write of writes) write.finally(() => settled++);
  assert.deepEqual([await load(file), await load(elsewhere)], ["old", "other"]);
  // Long enough for the timers that store buffered bytes and the order of use.
  await pause(1200);
  assert.equal(settled, 0);
  holder.child.stdin.end();
  await Promise.all(writes);
  access.close();
  assert.deepEqual(await handleTree(root), { buffered: "REServes", d: "", f: "old" });
});

Deno.test("a process that only reads opens, reads and closes while another holds a write", async () => {
  using t = fresh();
  for (const origin of [ORIGIN, "https://other.example"]) {
    await save(await t.store.origin(origin).storage.getDirectory(), "f", "x");
  }
  await using holder = await holdTransaction(t.path, "BEGIN IMMEDIATE");
  const reader = openStore(t.path);
  assert.deepEqual(await handleTree(await reader.origin(ORIGIN).storage.getDirectory()), { f: "x" });
  reader.close();
  assert.equal(holder.child.exitCode, null);
});

Deno.test("writers stop trying to empty the log while a reader stands still, and empty it once it has gone", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const access = await (await root.getFileHandle("f", create)).createSyncAccessHandle();
  const write = (megabytes) => {
    for (let i = 0; i < megabytes; i++) {
      access.write(new Uint8Array(MiB), { at: 0 });
      access.flush();
    }
  };
  const reader = connect(t.path);
  reader.exec("BEGIN; SELECT count(*) FROM inodes");
  write(40);
  const { WriteAheadLog } = await import("../../lib/store/log/write_ahead_log.ts");
  const { empty } = WriteAheadLog.prototype;
  WriteAheadLog.prototype.empty = () => assert.fail("It waited for the reader again");
  try {
    write(20);
  } finally {
    WriteAheadLog.prototype.empty = empty;
    reader.close();
  }
  write(3);
  assert.ok(fs.statSync(`${t.path}-wal`).size < 8 * MiB);
  access.close();
});

Deno.test("an export has a file that is moved while it runs, or fails", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  await save(root, "b", "first");
  const moved = await save(await root.getDirectoryHandle("z", create), "late", "moved");
  let moving;
  const onProgress = () => moving ??= moved.move(root, "a");
  await assert.rejects(exportFolder(t.site, "opfs", t.folder("out"), { onProgress }), {
    name: "NotReadableError",
    message: /"\/a" was moved/,
  });
});

Deno.test("an export is not failed by a file that is saved through a temporary name", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  await save(root, "a", "first");
  await save(root, "b", "second");
  const { root: sync } = t.site.resolveLocalFileSystemSyncURL(`filesystem:${ORIGIN}/opfs/`).filesystem;
  const onProgress = () => sync.getFile("tmp", create).moveTo(sync, "state");
  await exportFolder(t.site, "opfs", t.folder("out"), { onProgress });
  assert.equal(fs.readFileSync(t.folder("out", "b"), "utf8"), "second");
});

Deno.test("a store whose -holders folder is deleted makes it again", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const access = await (await save(root, "f", "")).createSyncAccessHandle();
  access.write(encode("kept"));
  fs.rmSync(`${t.path}-holders`, { recursive: true });
  await save(root, "large", new Uint8Array(3 * MiB));
  openStore(t.path).close();
  access.close();
  assert.equal(await load(await root.getFileHandle("f")), "kept");
});

for (const closing of ["handle", "store"]) {
  Deno.test(`closing the ${closing} reports bytes that were lost with the -holders folder`, async () => {
    using t = fresh();
    const root = await t.site.storage.getDirectory();
    const access = await (await save(root, "f", "")).createSyncAccessHandle();
    access.write(encode("lost"));
    fs.rmSync(`${t.path}-holders`, { recursive: true });
    openStore(t.path).close();
    const close = () => (closing === "handle" ? access : t.store).close();
    assert.throws(close, { name: "InvalidStateError", message: /-holders folder was deleted/ });
    if (closing === "handle") assert.equal(await load(await save(root, "f", "later")), "later");
  });
}
