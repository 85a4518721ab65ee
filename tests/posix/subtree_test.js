// Following a path in a view.
import assert from "node:assert/strict";
import fc from "fast-check";
import { createFs } from "../../lib/fs/mod.ts";
import { PosixFileSystem } from "../../lib/posix/mod.ts";
import { holds } from "../support/properties.js";
import { fresh } from "../support/stores.js";

Deno.test("a path that goes in and out of the same directories looks each up once", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.mkdirSync("/a/inner", { recursive: true });
  fs.mkdirSync("/b");
  const { peek } = PosixFileSystem.prototype;
  let lookups = 0;
  PosixFileSystem.prototype.peek = function (...args) {
    lookups++;
    return peek.apply(this, args);
  };
  try {
    fs.writeFileSync(`${"a/inner/../../b/../".repeat(5000)}a/file`, "text");
  } finally {
    PosixFileSystem.prototype.peek = peek;
  }
  assert.ok(lookups < 30, `${lookups}`);
  assert.equal(fs.readFileSync("/a/file", "utf8"), "text");
});

Deno.test("a path leads through 40 links, and no more", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.writeFileSync("0", "end");
  for (let i = 1; i <= 41; i++) fs.symlinkSync(`${i - 1}`, `${i}`);
  assert.equal(fs.readFileSync("40", "utf8"), "end");
  assert.throws(() => fs.readFileSync("41"), { code: "ELOOP" });
  fs.symlinkSync("loop/loop/loop", "loop");
  assert.throws(() => fs.statSync("loop"), { code: "ELOOP" });
  assert.ok(fs.lstatSync("loop").isSymbolicLink());
});

Deno.test("a view whose root, or a directory above it, has become a link leads nowhere", () => {
  using t = fresh();
  const outer = createFs(t.site, "opfs");
  outer.mkdirSync("private/inner", { recursive: true });
  const views = ["opfs/plugin", "opfs/plugin/inner"].map((root) => createFs(t.site, root));
  outer.rmSync("plugin", { recursive: true });
  outer.symlinkSync("private", "plugin");
  for (const fs of views) {
    for (const name of ["readdir", "readlink", "readFile", "lstat"]) {
      assert.throws(() => fs[`${name}Sync`]("/"), { code: "ENOTDIR" });
    }
    assert.throws(() => fs.writeFileSync("a", ""), { code: "ENOTDIR" });
  }
  assert.throws(() => createFs(t.site, "opfs/plugin"), { name: "TypeMismatchError" });
});

const step = fc.constantFrom("a", "b", "a", "b", "..", "..", ".", "", "secret", "view", "opfs");
const path = fc.array(step, { minLength: 1, maxLength: 4 }).map((names) => names.join("/"));
const name = fc.constantFrom("a", "b", "a/a", "a/b", "b/a");

const MOVES = [
  (fs, a, _, name) => fs.symlinkSync(a, name),
  (fs, a, _, name) => fs.symlinkSync(`../${a}`, name),
  (fs, a, b) => fs.symlinkSync(a, b),
  (fs, _a, _b, name) => fs.mkdirSync(name, { recursive: true }),
  (fs, a) => fs.mkdirSync(a, { recursive: true }),
  (fs, a, _, name) => fs.renameSync(name, a),
  (fs, a, _, name) => fs.renameSync(a, name),
  (fs, a, b) => fs.cpSync(a, b, { recursive: true, dereference: a < b }),
  (fs, a, b) => fs.copyFileSync(a, b),
  (fs, a) => fs.writeFileSync(a, "mine"),
  (fs, a) => fs.chmodSync(a, 0o700),
  (fs, a) => fs.lutimesSync(a, 1, 1),
  (fs, a) => fs.rmSync(a, { recursive: true }),
];

/** What `action` gives, unless it fails as a file system may. */
function attempt(action) {
  try {
    return action();
  } catch (error) {
    assert.match(error.code, /^(E[A-Z]+|ERR_FS_\w+)$/);
  }
}

Deno.test("no link, chain of links or rename leads a path out of a view", async () => {
  using t = fresh();
  const outer = createFs(t.site, "opfs");
  const outside = ["/", "/secret", "/a", "/a/secret", "/a/b"];
  outer.mkdirSync("/a/b", { recursive: true });
  for (const file of ["/secret", "/a/secret"]) outer.writeFileSync(file, "secret");
  const fs = createFs(t.site, "opfs/a/view");
  const look = () => outside.map((path) => ({ ...outer.lstatSync(path, { bigint: true }) }));
  const before = look();
  const moves = fc.array(fc.tuple(fc.nat(MOVES.length - 1), path, path, name), { minLength: 30, maxLength: 40 });
  await holds(60, fc.noBias(moves), (moves) => {
    for (const [move, ...paths] of moves) {
      attempt(() => MOVES[move](fs, ...paths));
      for (const path of [...paths, `${paths[2]}/..`, `${paths[2]}/secret`]) {
        const node = attempt(() => fs.statSync(path, { bigint: true }).ino);
        if (node === undefined) continue;
        assert.equal(outer.lstatSync(`/a/view${fs.realpathSync.native(path)}`, { bigint: true }).ino, node);
        assert.ok(before.every(({ ino }) => ino !== node), path);
      }
    }
    fs.rmSync("/", { recursive: true });
    assert.deepEqual(look(), before);
  });
});
