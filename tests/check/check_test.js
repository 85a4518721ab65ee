// The consistency check finds a breach of each of its rules.
import assert from "node:assert/strict";
import fs from "node:fs";
import { runtime } from "../../lib/base/mod.ts";
import { check } from "../../lib/check/check.ts";
import { openVolume } from "../../lib/kinds/mod.ts";
import { openStore } from "../../mod.ts";
import { put } from "../support/files.js";
import { ORIGIN, PROJECT, scratch } from "../support/stores.js";

/** For each rule, one way to break it. */
const BREAKS = {
  sqlite: (db) =>
    db.exec(
      "PRAGMA ignore_check_constraints = ON; PRAGMA writable_schema = ON; DELETE FROM sqlite_master WHERE name = 'buckets_by_use'",
    ),
  schema: (db) => db.exec("ALTER TABLE origins RENAME quota TO quote"),
  seals: (db) => db.exec("UPDATE buckets SET expires = 0"),
  roots: (db) => db.exec("DELETE FROM origins"),
  tree: (db) => db.exec("DELETE FROM inodes WHERE name = 'd'"),
  keys: (_, volume) =>
    volume.write((tx) => tx.inodes.update(tx.db.value("SELECT id FROM inodes WHERE name = 'f'"), { name: "g" })),
  counts: (db) => db.exec("DELETE FROM inodes WHERE name = 'f'"),
  content: (db) => db.exec("DELETE FROM extents"),
  checksums: (db) => db.exec("UPDATE chunks SET data = zeroblob(length(data))"),
  owners: (db) => db.exec("INSERT INTO extents VALUES (999, 0, 5, NULL, 0)"),
  chunks: (db) => db.exec("INSERT INTO shares SELECT id, 1 FROM chunks"),
  usage: (db) => db.exec("UPDATE accounts SET used = used + 1 WHERE id = 0"),
  reservations: (db) => db.exec("UPDATE accounts SET reserved = 5"),
  ids: (db) => db.exec("UPDATE settings SET value = 2 WHERE name = 'next_id'"),
};

for (const [rule, spoil] of Object.entries(BREAKS)) {
  Deno.test(`check finds a store that breaks the rule "${rule}"`, async () => {
    using folder = scratch();
    const path = folder("store.db");
    const store = openStore(path);
    const { root } = await store.origin(ORIGIN).requestFileSystem(0);
    await put(await root.getDirectory("d", { create: true }), "f", "content".repeat(1000));
    store.close();
    const [db, volume] = [runtime.connect(path, { salvage: true }), openVolume(path)];
    spoil(db, volume);
    for (const connection of [db, volume]) connection.close();
    const spoiled = openVolume(path, { readOnly: true });
    const problems = check(spoiled).filter((problem) => problem.rule === rule);
    spoiled.close();
    assert.ok(problems.length > 0);
    if (["content", "checksums"].includes(rule)) assert.deepEqual(problems[0].place.path, ["d", "f"]);
  });
}

Deno.test("docs/format.md lists exactly the rules that check knows", () => {
  const section =
    fs.readFileSync(`${PROJECT}docs/format.md`, "utf8").split("## Consistency rules")[1].split("\n## ")[0];
  assert.deepEqual([...section.matchAll(/^\| `(\w+)`/gm)].map(([, rule]) => rule), Object.keys(BREAKS));
});

Deno.test("check reports a definition in the schema that is no longer text", () => {
  using folder = scratch();
  openStore(folder("store.db")).close();
  const connection = runtime.connect(folder("store.db"), { salvage: true });
  connection.exec(`PRAGMA writable_schema = ON;
    UPDATE sqlite_master SET sql = CAST(sql || ' -- altered' AS BLOB) WHERE name = 'grants'`);
  connection.close();
  const volume = openVolume(folder("store.db"), { readOnly: true, salvage: true });
  assert.ok(check(volume).some(({ rule }) => rule === "schema"));
  volume.close();
});
