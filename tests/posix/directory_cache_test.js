// Going through a directory takes few queries, and never shows what has been.
import assert from "node:assert/strict";
import { PosixFileSystem } from "../../lib/posix/mod.ts";
import { stores } from "../../lib/web/mod.ts";
import { openStore } from "../../mod.ts";
import { fresh, ORIGIN } from "../support/stores.js";

const NAMES = Array.from({ length: 48 }, (_, i) => `${10 + i}`);

/** A folder of files that another connection has made, and can change through `theirs`. */
function folderOfFiles() {
  const t = fresh();
  const other = openStore(t.path);
  const theirs = other.origin(ORIGIN).requestFileSystemSync(0).root.getDirectory("folder", { create: true });
  for (const name of NAMES) theirs.getFile(name, { create: true });
  const { volume } = stores.of(t.store);
  const fs = new PosixFileSystem(volume);
  const folder = ["https_example.com", "temporary", "folder"].reduce((node, name) => fs.lookup(node, name).node, 1);
  const db = volume.read((tx) => tx.db);

  function queriesOf(action) {
    let count = 0;
    const { arrays } = db;
    db.arrays = (...args) => {
      count++;
      return arrays.apply(db, args);
    };
    action();
    delete db.arrays;
    return count;
  }

  /** `midway` runs after the first file. */
  function list(midway = () => {}) {
    const handle = fs.opendir(folder);
    const found = new Map();
    fs.readdir(handle, 0, (name, { size }) => found.set(name, size).size < 3);
    midway();
    fs.readdir(handle, 3, (name, { size }) => !!found.set(name, size));
    fs.releasedir(handle);
    return new Map([...found].slice(2));
  }

  function dispose() {
    other.close();
    t[Symbol.dispose]();
  }
  return { fs, db, volume, folder, theirs, queriesOf, list, [Symbol.dispose]: dispose };
}

Deno.test("looking up each of 48 files takes five queries, and listing them afterwards none", () => {
  using t = folderOfFiles();
  assert.equal(t.queriesOf(() => NAMES.forEach((name) => t.fs.lookup(t.folder, name))), 5);
  assert.equal(t.queriesOf(() => assert.deepEqual([...t.list().keys()], NAMES)), 0);
});

Deno.test("a listing shows every change since the last one, through any connection", () => {
  using t = folderOfFiles();
  t.list();
  t.fs.rename(t.folder, "10", t.folder, "own", true);
  assert.deepEqual([...t.list().keys()], [...NAMES.slice(1), "own"]);
  t.fs.writeOnce(t.fs.lookup(t.folder, "own").node, 0, new Uint8Array(7), false);
  assert.equal(t.list().get("own"), 7);
  t.theirs.getFile("11").moveTo(t.theirs, "theirs");
  assert.deepEqual([...t.list().keys()], [...NAMES.slice(2), "own", "theirs"]);
});

Deno.test("a name that is moved or replaced during a listing gives what it leads to then", () => {
  using t = folderOfFiles();
  t.theirs.getFile("20").createWriter().write(new Blob(["abc"]));
  const found = t.list(() => t.theirs.getFile("20").moveTo(t.theirs, "30"));
  assert.deepEqual([found.has("20"), found.get("30")], [false, 3]);
});

Deno.test("a damaged entry does not keep its neighbours from being looked up", () => {
  using t = folderOfFiles();
  const shiftChecksum = (by) =>
    t.volume.write(() => t.db.run("UPDATE inodes SET checksum = checksum + ? WHERE name = '10'", by));
  shiftChecksum(1);
  for (const name of NAMES.slice(1)) assert.equal(t.fs.lookup(t.folder, name).name, name);
  assert.throws(() => t.fs.lookup(t.folder, "10"), { kind: "damaged" });
  shiftChecksum(-1);
});
