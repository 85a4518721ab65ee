import assert from "node:assert/strict";
import fs from "node:fs";
import { testOnDeno } from "../../support/needs.js";
import { PAGE_SIZE } from "../../../lib/store/configure.ts";
import { stores } from "../../../lib/web/mod.ts";
import { FileSystemObserver, openStore } from "../../../mod.ts";
import { assertBytes, decode, encode, handleTree, load, loadBytes, pattern, save, until } from "../../support/files.js";
import { output, RUNTIME, scriptOf, startScript } from "../../support/processes.js";
import { fresh, MiB, ORIGIN, PROJECT } from "../../support/stores.js";

const LOCKED = { name: "NoModificationAllowedError" };
const QUOTA = { name: "QuotaExceededError" };
const MODES = ["readwrite", "read-only", "readwrite-unsafe", "exclusive", "siloed"];
const lock = (
  handle,
  mode,
) => (["exclusive", "siloed"].includes(mode)
  ? handle.createWritable({ mode })
  : handle.createSyncAccessHandle({ mode }));

Deno.test("handles from a subdirectory's entries() read their files", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  for (let i = 0; i < 300; i++) await save(directory, `${i}`, `content ${i}`);
  const entries = await Array.fromAsync(directory.entries());
  assert.equal(entries.length, 300);
  for (const [name, handle] of entries) assert.equal(await load(handle), `content ${name}`);
});

Deno.test("a handle follows its own move, in its name and in resolve()", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  await save(directory, "7", "content 7");
  await directory.move("e");
  const file = await directory.getFileHandle("7");
  await file.move(root, "seven");
  assert.deepEqual([directory.name, await root.resolve(file), await directory.resolve(file)], ["e", ["seven"], null]);
});

Deno.test("a moved handle is the same entry as one opened at its new place", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  const file = await save(directory, "7", "content 7");
  await file.move(root, "seven");
  assert.equal(await file.isSameEntry(await root.getFileHandle("seven")), true);
});

Deno.test("a directory cannot be moved into itself", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  await assert.rejects(directory.move(directory), { name: "InvalidModificationError" });
});

Deno.test("remove() on the root empties it", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  await save(directory, "inner", "x");
  await save(root, "outer", "x");
  await root.remove();
  assert.deepEqual(await handleTree(root), {});
});

Deno.test("bad names and arguments reject with TypeErrors, and change nothing", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const file = await save(root, "f", "x");
  for (const name of ["", ".", "..", "a/b", "a\\b", "a\0", "x".repeat(256)]) {
    await assert.rejects(root.getFileHandle(name, { create: true }), TypeError);
    await assert.rejects(file.move(name), TypeError);
  }
  for (
    const attempt of [
      root.getFileHandle(),
      file.createWritable({ mode: "x" }),
      file.isSameEntry({}),
      file.move(file, "x"),
    ]
  ) {
    await assert.rejects(attempt, TypeError);
  }
  assert.deepEqual(await handleTree(root), { f: "x" });
});

Deno.test("a stream shows nothing until it closes, and nothing ever if it is aborted", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "0123456789");
  const kept = await handle.createWritable({ keepExistingData: true });
  const aborted = await handle.createWritable();
  await aborted.write(pattern(9 * MiB));
  kept.write("ab");
  kept.seek(8);
  await kept.truncate(4);
  await kept.write({ type: "write", position: 6, data: new Blob(["z"]) });
  await aborted.abort();
  assert.equal(await load(handle), "0123456789");
  await kept.close();
  assert.equal(await load(handle), "ab23\0\0z");
  await assert.rejects(kept.write("late"), TypeError);
});

Deno.test("a stream whose write fails releases its lock and keeps the old content", async () => {
  using t = fresh({ quota: 1000 });
  const handle = await save(await t.site.storage.getDirectory(), "f", "old");
  const failures = [[new Uint8Array(1000), "QuotaExceededError"], [{ type: "seek" }, "SyntaxError"], [{
    type: "write",
    data: null,
  }, "TypeError"]];
  for (const [chunk, name] of failures) {
    const stream = await handle.createWritable({ mode: "exclusive" });
    await stream.write("new");
    await assert.rejects(stream.write(chunk), { name });
    await assert.rejects(stream.close(), TypeError);
  }
  const broken = new ReadableStream({ pull: (controller) => controller.error(new Error("source")) });
  await assert.rejects(broken.pipeTo(await handle.createWritable({ mode: "exclusive" })), /source/);
  (await handle.createSyncAccessHandle()).close();
  assert.deepEqual([await load(handle), (await t.site.storage.estimate()).usage], ["old", 163]);
});

Deno.test("keepExistingData shares the data instead of copying it", async () => {
  using t = fresh();
  const bytes = pattern(16 * MiB);
  const handle = await save(await t.site.storage.getDirectory(), "f", bytes);
  // Not the sizes of its files, between which another thread may be copying.
  const onDisk = () => stores.of(t.store).volume.read((tx) => tx.db.value("PRAGMA page_count")) * PAGE_SIZE;
  const before = onDisk();
  const stream = await handle.createWritable({ keepExistingData: true });
  await stream.write({
    type: "write",
    position: 100_000,
    data: bytes.fill(7, 100_000, 100_010).subarray(100_000, 100_010),
  });
  await stream.close();
  assert.ok(onDisk() - before < MiB);
  assertBytes(await loadBytes(handle), bytes);
});

Deno.test("a directory above a locked file can be neither removed nor moved", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const top = await root.getDirectoryHandle("top", { create: true });
  const file = await save(await top.getDirectoryHandle("sub", { create: true }), "f", "x");
  const other = await save(root, "other", "");
  for (const mode of MODES) {
    const held = await lock(file, mode);
    const attempts = [
      () => root.removeEntry("top", { recursive: true }),
      () => top.move("x"),
      () => root.remove(),
      () => file.remove(),
    ];
    for (const attempt of attempts) await assert.rejects(attempt, LOCKED);
    await other.move(`free in ${mode}`);
    await held.close();
  }
  await top.remove({ recursive: true });
});

Deno.test("a sync access handle takes buffers and views of every kind", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "");
  const access = await handle.createSyncAccessHandle();
  const shared = new SharedArrayBuffer(2);
  new Uint8Array(shared).set(encode("sh"));
  const sources = [
    shared,
    encode("ab").buffer,
    new DataView(encode("-dv-").buffer, 1, 2),
    new Uint16Array(encode("u6").buffer),
  ];
  assert.deepEqual(sources.map((source) => access.write(source)), [2, 2, 2, 2]);
  assert.deepEqual([access.read(shared, { at: 6 }), decode(new Uint8Array(shared).slice()), await load(handle)], [
    2,
    "u6",
    "shabdvu6",
  ]);
  access.close();
});

Deno.test("a sync access handle refuses an offset that is negative, NaN or too large", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "");
  const access = await handle.createSyncAccessHandle();
  const shared = new SharedArrayBuffer(2);
  for (const at of [-1, NaN, 2 ** 53]) assert.throws(() => access.read(shared, { at }), TypeError);
  access.close();
});

Deno.test("a closed sync access handle throws InvalidStateError", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "");
  const access = await handle.createSyncAccessHandle();
  access.close();
  assert.throws(() => access.getSize(), { name: "InvalidStateError" });
});

Deno.test("a quota error comes from the write that causes it, and a full origin can still overwrite", async () => {
  using t = fresh({ quota: 100_160 });
  const root = await t.site.storage.getDirectory();
  const handle = await save(root, "f", "");
  const access = await handle.createSyncAccessHandle();
  access.write(new Uint8Array(100_000));
  assert.throws(() => access.write(encode("x")), QUOTA);
  assert.throws(() => access.write(encode("x"), { at: 2 ** 53 - 1 }), QUOTA);
  assert.throws(() => access.truncate(100_001), QUOTA);
  assert.equal(access.write(encode("in place"), { at: 5 }), 8);
  access.close();
  await save(root, "f", pattern(100_000));
  await assert.rejects(root.getFileHandle("g", { create: true }), QUOTA);
  assertBytes(await loadBytes(handle), pattern(100_000));
});

Deno.test("one byte at 5 GiB takes no room, and the hole reads as zeros", async () => {
  using t = fresh();
  const access = await (await save(await t.site.storage.getDirectory(), "f", "")).createSyncAccessHandle();
  access.write(encode("!"), { at: 5 * 1024 * MiB });
  access.flush();
  const bytes = new Uint8Array(4).fill(9);
  assert.deepEqual([access.read(bytes, { at: 5 * 1024 * MiB - 2 }), [...bytes]], [3, [0, 0, 33, 9]]);
  assert.ok(fs.statSync(t.path).size + fs.statSync(`${t.path}-wal`).size < MiB);
});

Deno.test("a file larger than the cache is written and read back through one handle", async () => {
  using t = fresh();
  const access = await (await save(await t.site.storage.getDirectory(), "f", "")).createSyncAccessHandle();
  const offsets = Array.from({ length: 1100 }, (_, i) => (i * 389 % 1100) * 65_537);
  const bytes = new Uint8Array(3000);
  for (const at of offsets) access.write(pattern(3000, 1, at), { at });
  for (const at of offsets) assertBytes((access.read(bytes, { at }), bytes), pattern(3000, 1, at));
});

Deno.test("readwrite-unsafe handles on two connections see each other's bytes at once", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const open = async (store) =>
    lock(await (await store.origin(ORIGIN).storage.getDirectory()).getFileHandle("f", { create: true }), MODES[2]);
  const [a, b] = [await open(t.store), await open(other)];
  const bytes = new Uint8Array(4);
  a.write(encode("aa"));
  b.write(encode("bb"), { at: b.getSize() });
  a.read(bytes, { at: 0 });
  assert.equal(decode(bytes), "aabb");
});

Deno.test("all five lock modes hold across processes, and are free as soon as the holder is killed", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  for (const mode of MODES) await save(root, mode, "old");
  await using holder = startScript(
    async ({ openStore }, path, modes) => {
      const root = await openStore(path).origin("https://example.com").storage.getDirectory();
      globalThis.held = await Promise.all(
        modes.map(async (mode, i) =>
          (await root.getFileHandle(mode))[i < 3 ? "createSyncAccessHandle" : "createWritable"]({ mode })
        ),
      );
      await globalThis.held[4].write(new Uint8Array(9_000_000));
      console.log("holding");
      setInterval(() => {}, 1000);
    },
    t.path,
    MODES,
  );
  await holder.line();
  for (const held of MODES) {
    for (const wanted of MODES) {
      const granted = await lock(await root.getFileHandle(held), wanted).then(
        (lock) => (lock.abort ?? lock.close).call(lock) ?? true,
        () => false,
      );
      assert.equal(
        granted !== false,
        held === wanted && !["readwrite", "exclusive"].includes(held),
        `${wanted} beside ${held}`,
      );
    }
  }
  await holder.kill();
  for (const mode of MODES) (await lock(await root.getFileHandle(mode), "readwrite")).close();
  assert.deepEqual([await load(await root.getFileHandle("siloed")), (await t.site.storage.estimate()).usage], [
    "old",
    5 * 163,
  ]);
});

testOnDeno(
  "it uses the runtime's own Worker",
  "a lock holds across workers, and goes when its worker is terminated",
  async () => {
    using t = fresh();
    const handle = await save(await t.site.storage.getDirectory(), "f", "");
    const source = scriptOf(async ({ openStore }, path) => {
      const root = await openStore(path).origin("https://example.com").storage.getDirectory();
      globalThis.held = await (await root.getFileHandle("f")).createSyncAccessHandle();
      self.onmessage = () => {};
      self.postMessage("holding");
    }, [t.path]);
    const worker = new Worker(URL.createObjectURL(new Blob([source], { type: "text/javascript" })), { type: "module" });
    await new Promise((resolve) => worker.onmessage = resolve);
    await assert.rejects(handle.createSyncAccessHandle(), LOCKED);
    worker.terminate();
    await until(() => handle.createSyncAccessHandle().then((access) => (access.close(), true), () => false));
  },
);

function observing() {
  const seen = [];
  const describe = (r) =>
    [r.type, r.relativePathComponents.join("/"), r.relativePathMovedFrom?.join("/")].filter(Boolean).join(" ");
  return { seen, observer: new FileSystemObserver((records) => seen.push(...records.map(describe))) };
}

Deno.test("an observer reports what happens in its scope, until the scope itself goes", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  const [flat, deep] = [observing(), observing()];
  await flat.observer.observe(directory);
  await deep.observer.observe(directory, { recursive: true });
  const file = await save(directory, "f", "x");
  const sub = await directory.getDirectoryHandle("s", { create: true });
  await file.move(sub);
  await file.move(root);
  await directory.remove({ recursive: true });
  await until(() => flat.seen.includes("errored") && deep.seen.includes("errored"));
  const [start, end] = [["appeared f", "modified f", "appeared s"], ["disappeared s", "disappeared", "errored"]];
  assert.deepEqual(flat.seen, [...start, "disappeared f", ...end]);
  assert.deepEqual(deep.seen, [...start, "moved s/f f", "disappeared s/f", ...end]);
});

Deno.test("an observer hears other processes, and says so when it has fallen too far behind", async () => {
  using t = fresh();
  const { seen, observer } = observing();
  await observer.observe(await t.site.storage.getDirectory());
  const createFiles = (count) =>
    output(RUNTIME.program, [
      ...RUNTIME.evaluate,
      scriptOf(({ openStore }, path, count) => {
        const root = openStore(path).origin("https://example.com").resolveLocalFileSystemSyncURL(
          "filesystem:https://example.com/opfs/",
        );
        for (let i = 0; i < count; i++) root.getFile(`${count}-${i}`, { create: true });
      }, [t.path, count]),
    ], { cwd: PROJECT });
  createFiles(1);
  await until(() => seen.length > 0);
  createFiles(9000);
  await until(() => seen.length > 1);
  assert.deepEqual(seen.slice(0, 2), ["appeared 1-0", "unknown"]);
  assert.ok(seen.length < 9000);
});

testOnDeno(
  "it tests Deno's permissions",
  "auto.ts installs everything with no permission, and reset() clears files and locks",
  () => {
    const input = `import { reset } from "${PROJECT}auto.ts";
    const root = await navigator.storage.getDirectory();
    const open = async () => (await root.getFileHandle("f", { create: true })).createSyncAccessHandle();
    (await open()).write(new Uint8Array(5));
    await reset();
    console.log((await open()).getSize(), typeof navigator.userAgent);`;
    assert.equal(output(Deno.execPath(), ["run", "--no-prompt", "-"], { input, cwd: PROJECT }), "0 string\n");
  },
);

for (const [how, expected] of [["stream", "new text"], ["handle", "new text"], ["nothing", "old text"]]) {
  Deno.test(`an exit handler that finishes with ${how} leaves the store right`, async () => {
    using t = fresh();
    const handle = await save(await t.site.storage.getDirectory(), "f", "old text");
    const script = scriptOf(async ({ openStore }, path, how) => {
      const file = await (await openStore(path).origin("https://example.com").storage.getDirectory()).getFileHandle(
        "f",
      );
      const sink =
        await (how === "handle" ? file.createSyncAccessHandle() : file.createWritable({ keepExistingData: true }));
      if (how !== "handle") await sink.write("new");
      const onExit = globalThis.Deno
        ? (action) => addEventListener("unload", action)
        : (action) => process.on("exit", action);
      onExit(
        () => how === "handle" ? sink.write(new TextEncoder().encode("new")) : how === "stream" && sink.close(),
      );
    }, [t.path, how]);
    output(RUNTIME.program, [...RUNTIME.evaluate, script], { cwd: PROJECT });
    assert.equal(await load(handle), expected);
  });
}

Deno.test("a stream whose holder was taken for dead fails, and the file keeps its content", async () => {
  using t = fresh();
  const handle = await save(await t.site.storage.getDirectory(), "f", "old");
  const stream = await handle.createWritable({ keepExistingData: true });
  await stream.write("new");
  fs.rmSync(`${t.path}-holders`, { recursive: true });
  openStore(t.path).close();
  await assert.rejects(stream.close(), { name: "InvalidStateError", message: /-holders/ });
  assert.equal(await load(handle), "old");
});
