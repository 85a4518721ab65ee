// The view's operations on directories.
import assert from "node:assert/strict";
import { createFs } from "../../lib/fs/mod.ts";
import { Inodes } from "../../lib/store/tables/files/inodes.ts";
import { effortOf } from "../support/measures.js";
import { fresh } from "../support/stores.js";

const recursive = { recursive: true };

/** How often `work` asks for an inode, cached or not. */
function lookUpsOf(work) {
  let count = 0;
  const { get } = Inodes.prototype;
  Inodes.prototype.get = function (id) {
    count++;
    return get.call(this, id);
  };
  try {
    work();
  } finally {
    Inodes.prototype.get = get;
  }
  return count;
}

Deno.test("a recursive mkdir of 1,000 levels takes short transactions", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const path = "/a".repeat(1000);
  const { rows, largestWrite } = await effortOf(() => assert.equal(fs.mkdirSync(path, recursive), "/a"));
  assert.ok(largestWrite < rows * 0.9, `${largestWrite} of ${rows} rows`);
  assert.ok(fs.statSync(path).isDirectory());
  assert.equal(fs.mkdirSync(path, recursive), undefined);
});

for (const [what, step] of [["levels", "a/"], ["dots", "./"], ["steps down and up", "a/../"]]) {
  Deno.test(`a recursive mkdir takes a few look-ups for each of many ${what}`, () => {
    using t = fresh();
    const fs = createFs(t.site, "opfs");
    const path = `${step.repeat(1000)}end`;
    const lookUps = lookUpsOf(() => fs.mkdirSync(path, recursive));
    assert.ok(lookUps < 100_000, `${lookUps} look-ups`);
    assert.ok(fs.statSync(path).isDirectory());
  });
}

Deno.test("a recursive mkdir returns its first directory as the path spells it, and refuses a file in its way", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.writeFileSync("/file", "");
  assert.equal(fs.mkdirSync(".//a/../b/c/", recursive), ".//a");
  assert.deepEqual(fs.readdirSync("/", recursive).sort(), ["a", "b", "b/c", "file"]);
  assert.throws(() => fs.mkdirSync("/file", recursive), { code: "EEXIST" });
  assert.throws(() => fs.mkdirSync("/new/../file/below", recursive), { code: "ENOTDIR" });
  assert.throws(() => fs.mkdirSync("", recursive), { code: "ENOENT" });
  assert.ok(!fs.existsSync("/new"));
});

Deno.test("with errorOnExist, only the asynchronous cp minds a directory that exists", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  for (const path of ["/a", "/b"]) fs.mkdirSync(path);
  const options = { recursive: true, errorOnExist: true, force: false };
  fs.cpSync("/a", "/b", options);
  await assert.rejects(fs.promises.cp("/a", "/b", options), { code: "ERR_FS_CP_EEXIST" });
});
