// The view's functions beside Node's own: results, errors, options and signals.
import assert from "node:assert/strict";
import realFs from "node:fs";
import { inspect, promisify } from "node:util";
import fc from "fast-check";
import { createFs } from "../../lib/fs/mod.ts";
import { pattern } from "../support/files.js";
import { testOnlyIf } from "../support/needs.js";
import { holds } from "../support/properties.js";
import { fresh, MiB, scratch } from "../support/stores.js";
import { Caller, isExempt, randomCall } from "../support/data/view_calls.js";

const isModel = !process.versions.deno && parseInt(process.versions.node) >= 26 && process.platform === "linux";

testOnlyIf(isModel, "Node 26 on Linux is the model", "random calls, good and bad, go as on a real folder", async () => {
  using t = fresh();
  using folder = scratch();
  const view = createFs(t.site, "opfs");
  const umask = process.umask(0o022);
  let runs = 0;
  await holds(60, fc.array(randomCall, { maxLength: 120, size: "max" }), async (calls) => {
    // The folder has the same path on both sides, so that messages and the targets of links are the same too.
    const top = `${realFs.realpathSync(folder(""))}/${++runs}`;
    using real = new Caller(realFs, top);
    using ours = new Caller(view, top);
    for (const call of calls) {
      const [name, args] = real.plan(call);
      if (isExempt(realFs, call.form, name, args)) continue;
      const about = `${name} ${inspect(args)} as ${call.form} in ${JSON.stringify(real.tree())}`;
      const expected = await real.outcomeOf(call);
      assert.deepEqual({ about, ...await ours.outcomeOf(call) }, { about, ...expected });
      if (expected.hasFailedToCopy && inspect(ours.tree(), { depth: null }) !== inspect(real.tree(), { depth: null })) {
        return;
      }
      assert.deepEqual([about, ours.tree(), ours.openSizes()], [about, real.tree(), real.openSizes()]);
    }
  }).finally(() => process.umask(umask));
});

Deno.test("a bad argument is thrown at once by the callback form, and rejects a promise", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const expected = {
    name: "TypeError",
    code: "ERR_INVALID_ARG_TYPE",
    message: 'The "path" argument must be of type string or an instance of Buffer or URL. Received type number (1.5)',
  };
  for (const name of ["stat", "readFile", "mkdir", "readdir", "rm", "readlink", "realpath", "statfs", "access"]) {
    assert.throws(() => fs[`${name}Sync`](1.5), expected, name);
    assert.throws(() => fs[name](1.5, assert.fail), expected, name);
    await assert.rejects(fs.promises[name](1.5), expected, name);
    assert.throws(() => fs[name]("/"), { code: "ERR_INVALID_ARG_TYPE", message: /"cb"/ }, name);
  }
});

Deno.test("a path may be a file: URL, and no other", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.writeFileSync(new URL("file:///a%20b"), "");
  assert.deepEqual(fs.readdirSync("/"), ["a b"]);
  assert.throws(() => fs.statSync(new URL("https://example.com/a")), { code: "ERR_INVALID_URL_SCHEME" });
  assert.throws(() => fs.statSync(new URL("file:///a%2Fb")), { code: "ERR_INVALID_FILE_URL_PATH" });
});

for (const when of ["before", "just after"]) {
  Deno.test(`a signal that is aborted ${when} a call gives an AbortError, and nothing is written`, async () => {
    using t = fresh();
    const fs = createFs(t.site, "opfs");
    fs.writeFileSync("a", "old");
    // The function is called outside the promise, so that an error that it throws at once fails the test.
    const byCallback = (name, ...args) => {
      let callback;
      const outcome = new Promise((_, reject) => callback = reject);
      fs[name](...args, callback);
      return outcome;
    };
    for (
      const [name, ...args] of [["writeFile", "a", "new"], ["appendFile", "a", "new"], ["readFile", "a"], ["stat", "a"]]
    ) {
      for (const start of [byCallback, (name, ...args) => fs.promises[name](...args)]) {
        const controller = new AbortController();
        if (when === "before") controller.abort("why");
        const outcome = start(name, ...args, { signal: controller.signal });
        controller.abort("why");
        await assert.rejects(outcome, { name: "AbortError", code: "ABORT_ERR", cause: "why" });
      }
    }
    assert.equal(fs.readFileSync("a", { encoding: "utf8", signal: AbortSignal.abort() }), "old");
  });
}

Deno.test("a signal stops a long writeFile halfway, and the file is closed", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const signal = {
    get aborted() {
      return fs.statSync("a", { throwIfNoEntry: false })?.size > 0;
    },
  };
  await assert.rejects(fs.promises.writeFile("a", pattern(9 * MiB), { signal }), { name: "AbortError" });
  assert.equal(fs.statSync("a").size, 4 * MiB);
  const root = await t.site.storage.getDirectory();
  await root.removeEntry("a");
});

Deno.test("exists can be promisified", async () => {
  using t = fresh();
  const exists = promisify(createFs(t.site, "opfs").exists);
  assert.deepEqual([await exists("/"), await exists("/a"), await exists(5)], [true, false, false]);
});

Deno.test("the time of birth stays, and the time of access is kept", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.writeFileSync("a", "1");
  const { birthtimeMs } = fs.statSync("a");
  while (fs.statSync("a").ctimeMs === birthtimeMs) fs.appendFileSync("a", "2");
  fs.utimesSync("a", 5, 7.000125);
  const { atime, mtimeNs, birthtime } = fs.statSync("a", { bigint: true });
  assert.deepEqual([Number(atime), mtimeNs, Number(birthtime)], [5000, 7_000_125_000n, birthtimeMs]);
});

Deno.test("a negative length empties a file", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.writeFileSync("a", "text");
  fs.truncateSync("a", -1);
  assert.equal(fs.statSync("a").size, 0);
});

Deno.test("statfs gives the quota, as numbers or as bigints", () => {
  using t = fresh({ quota: MiB });
  const fs = createFs(t.site, "opfs");
  assert.deepEqual([fs.statfsSync("/").blocks, fs.statfsSync("/", { bigint: true }).blocks], [256, 256n]);
});

Deno.test("a new entry's mode has the umask 022, and X_OK follows chmod", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.writeFileSync("a", "", { mode: 0o666 });
  fs.mkdirSync("d", 0o773);
  const modes = ["a", "d", fs.mkdtempSync("t")].map((path) => fs.statSync(path).mode);
  assert.deepEqual(modes, [0o100644, 0o40751, 0o40700]);
  assert.throws(() => fs.accessSync("a", fs.constants.X_OK), { code: "EACCES" });
  fs.chmodSync("a", "777");
  fs.accessSync("a", fs.constants.X_OK);
  assert.equal(fs.statSync("a").mode, 0o100777);
});

Deno.test("readFile fills the caller's buffer, unless it is too small", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.writeFileSync("a", "text");
  const buffer = Buffer.from("......");
  assert.deepEqual([`${fs.readFileSync("a", { buffer })}`, `${buffer}`], ["text", "text.."]);
  assert.throws(() => fs.readFileSync("a", { buffer: (size) => Buffer.alloc(size - 1) }), {
    code: "ERR_INVALID_ARG_VALUE",
  });
});

Deno.test("a disposable temporary directory goes with all that is in it", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  {
    using one = fs.mkdtempDisposableSync("t");
    await using other = await fs.promises.mkdtempDisposable("t");
    for (const { path } of [one, other]) fs.writeFileSync(`${path}/a`, "");
  }
  assert.deepEqual(fs.readdirSync("/"), []);
});

Deno.test("chown is accepted and changes nothing, and lchmod is ENOSYS", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.chownSync("/", 5, 5);
  assert.equal(fs.statSync("/").uid, 0);
  await assert.rejects(fs.promises.lchmod("/", 0o700), { code: "ENOSYS" });
});
