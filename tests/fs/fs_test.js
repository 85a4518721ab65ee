// The node:fs view.
import assert from "node:assert/strict";
import { once } from "node:events";
import realFs from "node:fs";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import fc from "fast-check";
import git from "isomorphic-git";
import { run } from "../support/processes.js";
import { createFs } from "../../lib/fs/mod.ts";
import { assertBytes, load, pattern } from "../support/files.js";
import { testOnDeno, testOnNode } from "../support/needs.js";
import { holds } from "../support/properties.js";
import { fresh, MiB, PROJECT, scratch } from "../support/stores.js";

const path = fc.array(fc.constantFrom("a", "b", "c"), { minLength: 1, maxLength: 3 }).map((names) =>
  `/${names.join("/")}`
);
const call = fc.record({
  what: fc.nat(),
  a: path,
  b: path,
  flag: fc.constantFrom("r", "r+", "w", "w+", "wx", "a", "a+", "ax"),
  n: fc.nat(12),
  on: fc.boolean(),
});

const read = (fs, fd, length, position) => {
  const buffer = Buffer.alloc(length);
  return `${buffer.subarray(0, fs.readSync(fd, buffer, 0, length, position))}`;
};
const describe = (stats) => stats.isFile() && stats.size;

const CALLS = [
  (fs, { a, on }) => void fs.mkdirSync(a, { recursive: on }),
  (fs, { a }) => void fs.mkdirSync(a, { recursive: true }),
  (fs, { a, n }) => fs.writeFileSync(a, "w".repeat(n)),
  (fs, { a, n }) => fs.appendFileSync(a, `${n}`),
  (fs, { a }) => fs.readFileSync(a, "utf8"),
  (fs, { a, on }) => fs.readdirSync(a, { recursive: on }).sort(),
  (fs, { a }) => describe(fs.statSync(a)),
  (fs, { a }) => fs.existsSync(a),
  (fs, { a }) => fs.unlinkSync(a),
  (fs, { a }) => fs.rmdirSync(a),
  (fs, { a, on }) => fs.existsSync(a) && fs.rmSync(a, { recursive: true, force: on }),
  (fs, { a, b }) => fs.renameSync(a, b),
  (fs, { a, b }) => a !== b && fs.statSync(a).isFile() && fs.copyFileSync(a, b),
  (fs, { a, n }) => fs.truncateSync(a, n),
  (fs, { a, n }) => (fs.utimesSync(a, n, n), fs.statSync(a).mtimeMs),
  (fs, { a, flag }, fds) => fds.push(fs.openSync(a, flag)),
  (fs, { a, flag }, fds) => fds.push(fs.openSync(a, flag)),
  (fs, { n, on }, fds) => fds.length && fs.writeSync(fds[n % fds.length], Buffer.from(`<${n}>`), 0, 3, on ? n : null),
  (fs, { n, on }, fds) => fds.length && read(fs, fds[n % fds.length], 4, on ? n : null),
  (fs, { n }, fds) => fds.length && describe(fs.fstatSync(fds[n % fds.length])),
  (fs, _, fds) => fds.length && fs.closeSync(fds.pop()),
];

// Deno's own node:fs is no judge: it unlinks directories, for one.
testOnNode(
  "Node's own node:fs is the model",
  "random calls give the same results and codes as on a real folder",
  async () => {
    using t = fresh();
    using folder = scratch();
    let runs = 0;
    await holds(60, fc.array(call, { minLength: 60, maxLength: 90 }), (calls) => {
      realFs.mkdirSync(folder(`${++runs}`));
      const sides = [[realFs, folder(`${runs}`)], [createFs(t.site, `opfs/${runs}`), ""]].map(([fs, top]) => {
        const fds = [];
        const results = calls.map(({ what, a, b, ...rest }) => {
          const perform = CALLS[what % CALLS.length];
          try {
            return [`${perform}`, a, b, perform(fs, { a: top + a, b: top + b, ...rest }, fds)];
          } catch (error) {
            return [`${perform}`, a, b, error.code];
          }
        });
        for (const fd of fds) fs.closeSync(fd);
        return results;
      });
      sides[0].forEach((expected, i) => assert.deepEqual(sides[1][i], expected));
    });
  },
);

Deno.test("an error has Node's fields in all three forms", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const expected = {
    code: "ENOENT",
    errno: -2,
    syscall: "rename",
    path: "a",
    dest: "b",
    message: "ENOENT: no such file or directory, rename 'a' -> 'b'",
  };
  assert.throws(() => fs.renameSync("a", "b"), expected);
  await assert.rejects(promisify(fs.rename)("a", "b"), expected);
  await assert.rejects(fs.promises.rename("a", "b"), expected);
});

Deno.test("a hard link is refused with EPERM", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  assert.throws(() => fs.linkSync("a", "b"), { code: "EPERM" });
});

Deno.test("no path leaves a view", () => {
  using t = fresh();
  createFs(t.site, "opfs").writeFileSync("secret", "");
  const fs = createFs(t.site, "opfs/plugin");
  fs.writeFileSync("../../mine", "");
  assert.deepEqual([fs.readdirSync("/.."), fs.existsSync("../secret"), fs.realpathSync("../mine")], [
    ["mine"],
    false,
    "/mine",
  ]);
  assert.throws(() => fs.renameSync("/", "/x"), { code: "EBUSY" });
});

Deno.test("nothing on a view leads to the site", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs/plugin");
  fs.writeFileSync("../../mine", "");
  const handle = await fs.promises.open("/mine");
  const objects = [handle, handle.createReadStream(), fs.watch("/"), fs.watchFile("/mine", () => {})];
  const reached = new Set([fs, fs.statSync("/"), fs.opendirSync("/"), ...objects]);
  for (const value of reached) {
    for (const key of Reflect.ownKeys(value)) {
      const field = Object.getOwnPropertyDescriptor(value, key).value;
      if (Object(field) === field) reached.add(field);
    }
  }
  objects[2].close();
  fs.unwatchFile("/mine");
  await handle.close();
  assert.deepEqual(
    [...reached].filter((value) => /^(Site|Store|Volume|Files|Shelf|Subtree)$/.test(value.constructor?.name)),
    [],
  );
});

Deno.test("a read-only view refuses every change", () => {
  using t = fresh();
  createFs(t.site, "opfs").writeFileSync("a", "text");
  const fs = createFs(t.site, "opfs", { readOnly: true });
  const fd = fs.openSync("a");
  const changes = [["writeFile", "a", ""], ["open", "a", "r+"], ["mkdir", "d"], ["rm", "a"], ["utimes", "a", 1, 1], [
    "futimes",
    fd,
    1,
    1,
  ], ["cp", "a", "b"]];
  for (const [name, ...args] of changes) assert.throws(() => fs[`${name}Sync`](...args), { code: "EROFS" }, name);
  assert.equal(fs.readFileSync(fd, "utf8"), "text");
});

Deno.test("a name that is not portable is refused with EINVAL", () => {
  using t = fresh();
  assert.throws(() => createFs(t.site, "persistent").writeFileSync("a:b", ""), { code: "EINVAL", message: /portable/ });
});

Deno.test("a write past the quota fails with EDQUOT, and keeps the old content", async () => {
  using t = fresh({ quota: MiB });
  const fs = createFs(t.site, "opfs");
  fs.writeFileSync("a", "old");
  assert.throws(() => fs.writeFileSync("a", pattern(2 * MiB)), { code: "EDQUOT" });
  const fd = fs.openSync("a", "r+");
  assert.throws(() => fs.writeSync(fd, pattern(2 * MiB)), { code: "EDQUOT", syscall: "write" });
  fs.closeSync(fd);
  const handle = await (await t.site.storage.getDirectory()).getFileHandle("a");
  assert.equal(await load(handle), "old");
});

Deno.test("a write to a locked file fails with EBUSY, and keeps the old content", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.writeFileSync("a", "old");
  const handle = await (await t.site.storage.getDirectory()).getFileHandle("a");
  await handle.createSyncAccessHandle();
  assert.throws(() => fs.writeFileSync("a", "new"), { code: "EBUSY" });
  assert.equal(await load(handle), "old");
});

Deno.test("a recursive watch reports a new file in a subdirectory", async () => {
  using t = fresh();
  const fs = createFs(t.site, "buckets/work");
  const folder = await fs.promises.mkdtemp("/tmp-");
  const watcher = fs.watch("/", { recursive: true });
  const changed = once(watcher, "change");
  await fs.promises.writeFile(`${folder}/in`, ["start", "end"]);
  assert.deepEqual(await changed, ["rename", `${folder.slice(1)}/in`]);
  watcher.close();
});

Deno.test("a file keeps its bytes through streams, a filtered cp and a FileHandle", async () => {
  using t = fresh();
  const fs = createFs(t.site, "buckets/work");
  const folder = await fs.promises.mkdtemp("/tmp-");
  await fs.promises.writeFile(`${folder}/in`, [pattern(5 * MiB), "end"]);
  await pipeline(fs.createReadStream(`${folder}/in`, { end: 5 * MiB - 1 }), fs.createWriteStream(`${folder}/out`));
  await fs.promises.cp(folder, "/deep/copy", {
    recursive: true,
    filter: (source) => Promise.resolve(!source.endsWith("/in")),
  });
  const handle = await fs.promises.open("/deep/copy/out");
  assertBytes(new Uint8Array(await handle.readFile()), pattern(5 * MiB));
  await handle.close();
  assert.deepEqual(fs.readdirSync("/deep/copy", { withFileTypes: true }).map((entry) => [entry.name, entry.isFile()]), [
    ["out", true],
  ]);
});

Deno.test("isomorphic-git commits, checks out and reports on a view", async () => {
  using t = fresh();
  const repository = { fs: createFs(t.site, "opfs"), dir: "/" };
  const { fs } = repository;
  await git.init({ ...repository, defaultBranch: "main" });
  for (const text of ["first", "the second"]) {
    fs.writeFileSync("a.txt", text);
    await git.add({ ...repository, filepath: "a.txt" });
    await git.commit({ ...repository, message: text, author: { name: "Test", email: "test@example.com" } });
  }
  await git.checkout({ ...repository, ref: (await git.log(repository))[1].oid });
  assert.equal(fs.readFileSync("a.txt", "utf8"), "first");
  fs.appendFileSync("a.txt", " and more");
  assert.equal(await git.status({ ...repository, filepath: "a.txt" }), "*modified");
});

testOnDeno("it runs Deno's type checker", "a view has the types that isomorphic-git and just-bash ask for", () => {
  const { status, stderr } = run(Deno.execPath(), ["check", "--quiet", "tests/support/view_types.ts"], {
    cwd: PROJECT,
  });
  assert.equal(status, 0, stderr);
});

Deno.test("cp to a name that cannot exist is an error with a code", () => {
  using t = fresh();
  const view = createFs(t.site, "opfs");
  view.writeFileSync("/a", "a");
  assert.throws(() => view.cpSync("/a", "/b\\c"), { code: "EINVAL" });
});

Deno.test("promises.writeFile takes a FileHandle, with chunks", async () => {
  using t = fresh();
  const { promises } = createFs(t.site, "opfs");
  const handle = await promises.open("/a", "w");
  await promises.writeFile(handle, ["a", "b"]);
  await handle.close();
  assert.equal(await promises.readFile("/a", "utf8"), "ab");
});

Deno.test("readFile with O_CREAT makes a missing file, unless the view is read-only", () => {
  using t = fresh();
  const view = createFs(t.site, "opfs");
  const flag = view.constants.O_RDONLY | view.constants.O_CREAT;
  assert.throws(() => createFs(t.site, "opfs", { readOnly: true }).readFileSync("/a", { flag }), { code: "EROFS" });
  assert.equal(view.readFileSync("/a", { flag, encoding: "utf8" }), "");
  assert.deepEqual(view.readdirSync("/"), ["a"]);
});
