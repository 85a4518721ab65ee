// What counts as a profile, and what is said of the parts of one that cannot be imported.
import assert from "node:assert/strict";
import fs from "node:fs";
import { hostname } from "node:os";
import { runtime } from "../../../lib/base/mod.ts";
import { importChromiumProfile } from "../../../transfer.ts";
import { writeFiles } from "../../support/pages.js";
import { originfs } from "../../support/processes.js";
import { writeLevelDb } from "../../support/data/profiles.js";
import { fresh } from "../../support/stores.js";

const A = "https://a.example";

/** Gives each storage key one value, under the key "k". */
function writeLocalStorage(profile, values, version = "1") {
  const pairs = Object.entries(values).map(([owner, value]) => [`_${owner}\0\x01k`, `\x01${value}`]);
  writeLevelDb(`${profile}/Local Storage/leveldb`, [["VERSION", version], ...pairs]);
}

/** Copies the file while it is open, as a crash leaves it: all is in its log. A row is `[key, compression, hex]`. */
function writeSqlite(f, rows, version = 1) {
  const db = runtime.connect(f.folder("open"));
  db.exec(`PRAGMA journal_mode = WAL;
    CREATE TABLE meta (key, value);
    CREATE TABLE maps (row_id, storage_key, last_modified);
    CREATE TABLE map_entries (map_id, key, value_compression_type, value);
    INSERT INTO meta VALUES ('last_compatible_version', '${version}');
    INSERT INTO maps VALUES (1, '${A}/', 13443084262760030)`);
  for (const [key, compression, hex] of rows) {
    db.exec(`INSERT INTO map_entries VALUES (1, char(1) || '${key}', ${compression}, x'${hex}')`);
  }
  fs.mkdirSync(f.folder("app"));
  for (const end of ["", "-wal"]) fs.copyFileSync(f.folder(`open${end}`), f.folder(`app/LocalStorage${end}`));
  db.close();
}

Deno.test("a profile with only localStorage is one, and an app's own origins arrive", async () => {
  using f = fresh();
  writeLocalStorage(f.folder("app"), { "file://": "a file's", "app://main": "an app's" });
  assert.deepEqual((await importChromiumProfile(f.store, f.folder("app"))).skipped, []);
  assert.equal(f.store.origin("file:///index.html").localStorage.k, "a file's");
  assert.equal(f.store.origin("app://main").localStorage.k, "an app's");
});

Deno.test("an Electron app's other sessions are named, and each is a profile", async () => {
  using f = fresh();
  writeLocalStorage(f.folder("app/Partitions/work"), { [A]: "work" });
  await importChromiumProfile(f.store, f.folder("app"));
  assert.equal(f.store.origin(A).localStorage.k, "work");
  writeLocalStorage(f.folder("app"), { [A]: "main" });
  const { ignored } = await importChromiumProfile(f.store, f.folder("app"));
  assert.match(ignored.join(), /Partitions.+work" is another session/);
  assert.equal(f.store.origin(A).localStorage.k, "main");
});

Deno.test("what has only been committed to SQLite's log arrives, and nothing is written beside it", async () => {
  using f = fresh();
  writeSqlite(f, [["plain", 0, "0161"], ["snappy", 2, "02040162"]]);
  await importChromiumProfile(f.store, f.folder("app"));
  assert.deepEqual({ ...f.store.origin(A).localStorage }, { plain: "a", snappy: "b" });
  assert.deepEqual(fs.readdirSync(f.folder("app")).sort(), ["LocalStorage", "LocalStorage-wal"]);
});

Deno.test("a value that is malformed, or claims to be huge, costs only itself", async () => {
  using f = fresh();
  const huge = ["huge", 1, "28b52ffda0ffffff7f0b000001"];
  writeSqlite(f, [huge, ["odd", 0, "0061"], ["new", 9, "0161"], ["snappy", 2, "ffffffff0f"], ["good", 0, "0161"]]);
  const { skipped } = await importChromiumProfile(f.store, f.folder("app"));
  assert.match(skipped.join("\n"), /"huge".*more than.*\n.*"odd".*not a string\n.*"new".*compression 9\n.*"snappy"/);
  assert.deepEqual({ ...f.store.origin(A).localStorage }, { good: "a" });
});

Deno.test("a version that is not known is named, and not read", async () => {
  using f = fresh();
  writeSqlite(f, [["k", 0, "0161"]], 7);
  writeLocalStorage(f.folder("app"), { [A]: "later" }, "8");
  writeLevelDb(f.folder("app/Service Worker/Database"), [["INITDATA_DB_VERSION", "9"]]);
  const message = /LocalStorage" .* version "7".*leveldb" .* version "8".*Database" .* version "9"/;
  await assert.rejects(importChromiumProfile(f.store, f.folder("app")), { message });
});

Deno.test("what a store has no place for is named, but only for the origin that is asked for", () => {
  using f = fresh();
  writeLocalStorage(f.folder("app"), { [A]: "top", [`${A}/^31`]: "nested", "https://b.example": "other" });
  writeFiles(f.folder, {
    "app/databases/https_a.example_0/1": "",
    "app/Local Storage/https_a.example_0.localstorage": "",
  });
  const { status, stderr } = originfs(["import", f.path, f.folder("app"), A]);
  assert.equal(status, 1);
  for (const named of [/\^31.*localStorage is left out/, /Web SQL/, /before Chromium 61/]) assert.match(stderr, named);
  assert.equal(f.store.origin(A).localStorage.k, "top");
  const other = originfs(["import", f.path, f.folder("app"), "https://b.example"]);
  assert.deepEqual([other.status, other.stderr], [0, ""]);
});

Deno.test("the link that a crashed browser has left does not count as use", async () => {
  using f = fresh();
  writeLocalStorage(f.folder("data/Default"), { [A]: "kept" });
  fs.symlinkSync(`${hostname()}-2147483646`, f.folder("data/SingletonLock"));
  assert.equal((await importChromiumProfile(f.store, f.folder("data"))).records, 1);
});

Deno.test("--list needs no store, and makes none if it is given one", () => {
  using f = fresh();
  writeLocalStorage(f.folder("app"), { [A]: "12345", [`${A}/^0https://top.example`]: "" });
  const { stdout } = originfs(["import", "--list", f.folder("app")]);
  assert.deepEqual(stdout.trimEnd().split("\n").map((line) => line.trim().split(/ {2,}/).join("|")), [
    "total|files|IndexedDB|localStorage|caches|workers|origin",
    `8 B|0 B|0 B|8 B|0 B|0 B|${A}`,
    `3 B|0 B|0 B|3 B|0 B|0 B|${A} (under https://top.example)`,
  ]);
  assert.equal(originfs(["import", "--list", f.folder("new.db"), f.folder("app")]).stdout, stdout);
  assert.equal(originfs(["import", "--list", f.folder("app"), A]).stdout, stdout);
  assert.equal(fs.existsSync(f.folder("new.db")), false);
  assert.equal(originfs(["import", f.folder("app")]).status, 2);
});
