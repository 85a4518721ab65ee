// Stores of older formats: read as they are, and upgraded.
import assert from "node:assert/strict";
import fs from "node:fs";
import { gunzipSync } from "node:zlib";
import { check } from "../../../lib/check/mod.ts";
import { openVolume } from "../../../lib/kinds/mod.ts";
import { MIGRATIONS } from "../../../lib/store/format/migrations.ts";
import { FileSystemObserver, openStore } from "../../../mod.ts";
import { load, save, until } from "../../support/files.js";
import { assertKilledStoreContent, unpackKilledStore } from "../../support/data/format_1.js";
import { originfs, startScript } from "../../support/processes.js";
import { connect, inFile } from "../../support/sqlite.js";
import { assertWhole, ORIGIN, PROJECT, scratch } from "../../support/stores.js";

const formatOf = (path) => inFile(path, "PRAGMA user_version")[0].user_version;

function closedStore(folder, format = 1) {
  fs.writeFileSync(folder("store.db"), gunzipSync(fs.readFileSync(`${PROJECT}tests/fixtures/format_${format}.db.gz`)));
  return folder("store.db");
}

Deno.test("a killed store of format 1 reads whole, and is left as it is", async () => {
  using folder = scratch();
  const path = folder("store.db");
  unpackKilledStore(path);
  const bytes = () => [fs.readFileSync(path), fs.readFileSync(`${path}-wal`)];
  const before = bytes();
  const store = openStore(path, { readOnly: true });
  await assertKilledStoreContent(store);
  store.close();
  const volume = openVolume(path, { readOnly: true });
  assert.deepEqual(check(volume), []);
  volume.close();
  assert.deepEqual(bytes(), before);
});

Deno.test("a killed store of format 1 upgrades whole", async () => {
  using folder = scratch();
  const path = folder("store.db");
  unpackKilledStore(path);
  const store = openStore(path);
  await assertKilledStoreContent(store);
  await save(await store.origin(ORIGIN).storage.getDirectory(), "direct", "no longer locked");
  store.close();
  assert.equal(formatOf(path), MIGRATIONS.length);
  assertWhole(path);
});

for (const format of [1, 2]) {
  Deno.test(`commands that only read leave a store of format ${format} as it is`, () => {
    using folder = scratch();
    const path = closedStore(folder, format);
    const before = fs.readFileSync(path);
    const commands = [["ls", "-R"], ["du"], ["check"], ["quota"]].map((command) => [...command, path]);
    for (const args of [...commands, ["export", path, folder("out")], ["snapshot", path, folder("copy.db")]]) {
      if (args[0] === "export") args.splice(2, 0, `filesystem:${ORIGIN}/persistent/`);
      const { status, stderr } = originfs(args);
      assert.equal(status, 0, stderr);
    }
    assert.deepEqual(fs.readFileSync(path), before);
    assertWhole(folder("copy.db"));
  });

  Deno.test(`usage is the same before and after an upgrade from format ${format}`, () => {
    using folder = scratch();
    const path = closedStore(folder, format);
    const [before, after] = [true, false].map((readOnly) => {
      using store = openStore(path, { readOnly, now: () => 0 });
      return store.origins();
    });
    assert.deepEqual(after, before);
    assert.ok(before[0].usage > 2 ** 32);
  });

  Deno.test(`an upgrade from format ${format} leaves the rows of files' contents alone`, () => {
    using folder = scratch();
    const path = closedStore(folder, format);
    const contents = () => ["extents", "chunks", "shares"].map((table) => inFile(path, `SELECT * FROM ${table}`));
    const pages = () =>
      inFile(path, "SELECT rootpage FROM sqlite_master WHERE name IN ('chunks', 'extents', 'inodes')");
    const before = [contents(), pages()];
    openStore(path).close();
    assert.deepEqual([contents(), pages()], before);
  });
}

Deno.test("a read-only connection hears what an older release does to a store of format 2", async () => {
  using folder = scratch();
  const path = closedStore(folder, 2);
  using store = openStore(path, { readOnly: true });
  const heard = [];
  const observer = new FileSystemObserver((records) => heard.push(...records));
  await observer.observe(await store.origin(ORIGIN).storage.getDirectory());
  inFile(
    path,
    `INSERT INTO changes SELECT (SELECT max(sequence) + 1 FROM changes), 1, bucket, 'modified', inode, 0, parent, path,
       NULL, NULL FROM changes WHERE path = '/sparse' LIMIT 1 RETURNING sequence`,
  );
  await until(() => heard.length > 0);
  assert.deepEqual([heard[0].type, heard[0].relativePathComponents], ["modified", ["sparse"]]);
});

Deno.test("damage from before an upgrade is still known as damage after it", async () => {
  using folder = scratch();
  const path = closedStore(folder);
  inFile(path, "UPDATE sandboxes SET persisted = 0 WHERE root = 'opfs' AND persisted RETURNING id");
  using store = openStore(path);
  await assert.rejects(store.origin(ORIGIN).storage.getDirectory(), { name: "NotReadableError", message: /damaged/ });
});

Deno.test("no upgrade runs while another program has the store open, even an idle one", () => {
  using folder = scratch();
  const path = closedStore(folder);
  const older = connect(path);
  older.prepare("SELECT * FROM sandboxes").all();
  const { status, stderr } = originfs(["mkdir", path, `filesystem:${ORIGIN}/opfs/new`]);
  assert.equal(status, 1);
  assert.match(stderr, /older format.*another program has it open/);
  assert.equal(older.prepare("PRAGMA user_version").get().user_version, 1);
  older.close();
  assert.equal(originfs(["mkdir", path, `filesystem:${ORIGIN}/opfs/new`]).status, 0);
});

for (const where of ["this thread", "another process"]) {
  Deno.test(`a read-only connection lets an upgrade in ${where} through, and reads on`, async () => {
    using folder = scratch();
    const path = folder("store.db");
    unpackKilledStore(path);
    using reader = openStore(path, { readOnly: true });
    const file = await (await reader.origin(ORIGIN).storage.getDirectory()).getFileHandle("new");
    if (where === "this thread") openStore(path).close();
    else assert.equal(await startScript(({ openStore }, path) => openStore(path).close(), path).ended, 0);
    assert.equal(await load(file), "in the log");
    await assertKilledStoreContent(reader);
    assert.equal(formatOf(path), MIGRATIONS.length);
  });
}

Deno.test("several processes can upgrade one store at the same moment", async () => {
  using folder = scratch();
  const path = folder("store.db");
  unpackKilledStore(path);
  const all = [0, 1, 2, 3].map(() =>
    startScript(async ({ openStore }, path) => {
      console.log("ready");
      await new Promise((resolve) => process.stdin.once("data", resolve));
      openStore(path);
      console.log("open");
    }, path)
  );
  for (const { line } of all) await line();
  for (const { child } of all) child.stdin.write("go");
  for (const { line } of all) assert.equal(await line(), "open");
  await Promise.all(all.map(({ kill }) => kill()));
  assertWhole(path);
});
