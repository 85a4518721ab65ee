// Opening, migrating and closing a store.
import assert from "node:assert/strict";
import fs from "node:fs";
import { MIGRATIONS } from "../../../lib/store/format/migrations.ts";
import { openDatabase } from "../../../lib/store/connection/open.ts";
import { openStore, PERSISTENT, TEMPORARY } from "../../../mod.ts";
import { encode, finished, handleTree, load, pattern, put, save } from "../../support/files.js";
import { output, RUNTIME, scriptOf, startScript } from "../../support/processes.js";
import { connect } from "../../support/sqlite.js";
import { assertWhole, fresh, MiB, ORIGIN, PROJECT, scratch } from "../../support/stores.js";

function sql(path, statements) {
  const db = connect(path);
  db.exec(statements);
  db.close();
}

const contentsOf = (folder) =>
  fs.readdirSync(folder).map((
    name,
  ) => [name, fs.statSync(`${folder}/${name}`).isFile() && fs.readFileSync(`${folder}/${name}`)]);

Deno.test("a file that cannot be a store gets a clear error, and nothing is altered", () => {
  using folder = scratch();
  fs.writeFileSync(folder("text"), "not a database\n".repeat(100));
  fs.writeFileSync(folder("short"), "x");
  fs.mkdirSync(folder("folder"));
  sql(folder("foreign"), "PRAGMA journal_mode = WAL; CREATE TABLE t (x)");
  for (const name of ["newer", "locked"]) openStore(folder(name)).close();
  sql(folder("newer"), "PRAGMA user_version = 99");
  fs.chmodSync(folder("locked"), 0o444);
  const before = contentsOf(folder());
  const expected = {
    "text": ["NotReadableError", /not an originfs store/],
    "short": ["NotReadableError", /not an originfs store/],
    "folder": ["NotReadableError", /is a folder/],
    "foreign": ["NotReadableError", /SQLite database, but not an originfs store/],
    "newer": ["NotSupportedError", /version 99.*Upgrade/],
    "locked": ["NoModificationAllowedError", /read-only file.*readOnly/],
    "missing/store.db": ["NotFoundError", /folder does not exist/],
  };
  for (const [name, [error, message]] of Object.entries(expected)) {
    assert.throws(() => openStore(folder(name)), { name: error, message });
  }
  assert.throws(() => openStore(folder("absent"), { readOnly: true }), { name: "NotFoundError" });
  assert.deepEqual(contentsOf(folder()), before);
});

Deno.test("wrong options are TypeErrors, and create no file", () => {
  using folder = scratch();
  const options = [5, { quota: -1 }, { quota: NaN }, { capacity: "9" }, { names: "posix" }, { durability: true }, {
    readonly: true,
  }, { now: 0 }];
  for (const option of options) assert.throws(() => openStore(folder("store.db"), option), TypeError);
  for (const path of [undefined, "", 5]) assert.throws(() => openStore(path), TypeError);
  assert.deepEqual(fs.readdirSync(folder()), []);
});

Deno.test("a new store is readable by its owner alone", async () => {
  using t = fresh();
  await save(await t.site.storage.getDirectory(), "f", "x");
  for (const suffix of ["", "-wal", "-shm"]) assert.equal(fs.statSync(t.path + suffix).mode & 0o077, 0);
});

Deno.test("a closed store is one file", async () => {
  using t = fresh();
  await save(await t.site.storage.getDirectory(), "f", "x");
  t.store.close();
  assert.deepEqual(fs.readdirSync(t.folder()), ["store.db"]);
});

Deno.test("a read-only store reads everything and refuses every change", async () => {
  using t = fresh();
  await save(await t.site.storage.getDirectory(), "f", "abc");
  using store = openStore(t.path, { readOnly: true });
  const site = store.origin(ORIGIN);
  const root = await site.storage.getDirectory();
  const file = await root.getFileHandle("f", { create: true });
  assert.equal((await file.createSyncAccessHandle({ mode: "read-only" })).read(new Uint8Array(9)), 3);
  assert.deepEqual(site.requestFileSystemSync(PERSISTENT).root.createReader().readEntries(), []);
  const changes = [
    root.getFileHandle("g", { create: true }),
    file.createWritable(),
    file.createSyncAccessHandle(),
    file.remove(),
    site.clear(),
  ];
  await Promise.all(
    changes.map((change) => assert.rejects(change, { name: "NoModificationAllowedError", message: /read-only/ })),
  );
});

Deno.test("closing with work in flight settles every promise, and keeps what access handles wrote", async () => {
  using t = fresh();
  const { root } = await t.site.requestFileSystem(TEMPORARY);
  const opfs = await t.site.storage.getDirectory();
  const tree = await root.getDirectory("tree", { create: true });
  for (let i = 0; i < 1500; i++) await tree.getFile(`${i}`, { create: true });
  const writer = await (await put(root, "f", "old")).createWriter();
  const stream = await (await save(opfs, "streamed", "old")).createWritable();
  const access = await (await save(opfs, "direct", "old")).createSyncAccessHandle();
  access.write(encode("new"));
  const pending = [
    tree.copyTo(root, "copy"),
    finished(writer, () => writer.write(new Blob([pattern(9 * MiB)]))),
    stream.write(new Blob(["x"])),
    stream.close(),
  ];
  t.store.close();
  assert.deepEqual(
    (await Promise.allSettled(pending)).map(({ reason }) => reason?.name),
    Array(4).fill("InvalidStateError"),
  );
  for (
    const attempt of [
      () => t.store.origin(ORIGIN),
      () => access.getSize(),
      () => t.site.requestFileSystemSync(TEMPORARY),
    ]
  ) {
    assert.throws(attempt, { name: "InvalidStateError", message: /is closed/ });
  }
  await assert.rejects(t.site.fetch(`filesystem:${ORIGIN}/opfs/direct`), { name: "InvalidStateError" });
  using again = openStore(t.path);
  assert.deepEqual(await handleTree(await again.origin(ORIGIN).storage.getDirectory()), {
    direct: "new",
    streamed: "old",
  });
});

Deno.test("nothing keeps the process alive: not an open store, a lock, an observer or the Blob reader", () => {
  using t = fresh();
  const script = scriptOf(async ({ openStore, FileSystemObserver, FileReaderSync }, path) => {
    const root = await openStore(path).origin("https://example.com").storage.getDirectory();
    await new FileSystemObserver(() => {}).observe(root);
    await (await root.getFileHandle("f", { create: true })).createWritable();
    console.log(new FileReaderSync().readAsText(new Blob(["done"])));
  }, [t.path]);
  assert.equal(output(RUNTIME.program, [...RUNTIME.evaluate, script], { cwd: PROJECT }), "done\n");
});

Deno.test("several processes can create one store at the same moment", async () => {
  using folder = scratch();
  const all = [0, 1, 2, 3].map((id) =>
    startScript(
      async ({ openStore }, path, id) => {
        console.log("ready");
        await new Promise((resolve) => process.stdin.once("data", resolve));
        process.stdin.destroy();
        const store = openStore(path);
        store.origin("https://example.com").requestFileSystemSync(0).root.getFile(`${id}`, { create: true });
        store.close();
      },
      folder("store.db"),
      id,
    )
  );
  for (const { line } of all) await line();
  for (const { child } of all) child.stdin.end("go");
  assert.deepEqual(await Promise.all(all.map(({ ended }) => ended)), [0, 0, 0, 0]);
  using store = openStore(folder("store.db"));
  assert.equal(store.origins()[0].usage, 4 * 160);
});

Deno.test("a migration runs once and keeps the data, and one that fails leaves the store as it was", async () => {
  using folder = scratch();
  const path = folder("store.db");
  const store = openStore(path);
  await save(await store.origin(ORIGIN).storage.getDirectory(), "f", "kept");
  store.close();
  const step = "ALTER TABLE origins ADD COLUMN note TEXT DEFAULT 'added'";
  assert.throws(() => openDatabase(path, { migrations: [...MIGRATIONS, step, "DROP TABLE nothing"] }));
  assertWhole(path);
  assert.throws(() => openDatabase(path, { migrations: [...MIGRATIONS, step], readOnly: true }), /older format/);
  for (let i = 0; i < 2; i++) {
    const db = openDatabase(path, { migrations: [...MIGRATIONS, step] });
    assert.deepEqual([db.value("PRAGMA user_version"), db.value("SELECT note FROM origins")], [
      MIGRATIONS.length + 1,
      "added",
    ]);
    db.close();
  }
  assert.throws(() => openStore(path), { name: "NotSupportedError" });
  sql(path, `PRAGMA user_version = ${MIGRATIONS.length}`);
  using reopened = openStore(path);
  assert.equal(await load(await (await reopened.origin(ORIGIN).storage.getDirectory()).getFileHandle("f")), "kept");
});

/** A path of just so many bytes, whose folder exists. */
function pathOfLength(folder, bytes) {
  const parent = folder("é".repeat(100), "d".repeat(150));
  fs.mkdirSync(parent, { recursive: true });
  return `${parent}/${"s".repeat(bytes - encode(parent).length - 1)}`;
}

Deno.test("a path that is too long for SQLite is refused as that, and creates no file", () => {
  using folder = scratch();
  const longest = pathOfLength(folder, 480);
  const store = openStore(longest);
  store.origin(ORIGIN).localStorage.setItem("a", "b".repeat(100_000));
  const before = fs.readdirSync(folder(), { recursive: true });
  for (const bytes of [481, 490, 520]) {
    assert.throws(() => openStore(pathOfLength(folder, bytes)), { message: RegExp(`too long.* ${bytes} bytes.* 480`) });
  }
  assert.throws(() => store.snapshot(pathOfLength(folder, 505)), { message: /too long.* 505 bytes.* 504/ });
  assert.deepEqual(fs.readdirSync(folder(), { recursive: true }), before);
  store.close();

  fs.renameSync(longest, pathOfLength(folder, 504));
  using reader = openStore(pathOfLength(folder, 504), { readOnly: true });
  assert.equal(reader.origin(ORIGIN).localStorage.length, 1);
});
