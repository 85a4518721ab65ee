// A hard link within a tar archive is imported as a copy.
import assert from "node:assert/strict";
import fs from "node:fs";
import { packTar } from "modern-tar";
import { importTar } from "../../transfer.ts";
import { assertBytes, handleTree, pattern, save } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { output, RUNTIME } from "../support/processes.js";
import { fresh, MiB, ORIGIN, PROJECT } from "../support/stores.js";

const file = (name, body) => ({ header: { name, size: body.length }, body });
const link = (name, linkname) => ({ header: { name, type: "link", linkname, size: 0, mtime: new Date(5000) } });
const filesOf = async (t) => handleTree(await t.site.storage.getDirectory());
const fetchFile = (t, path) => t.site.fetch(`filesystem:${ORIGIN}/${path}`);

for (const format of ["gnu", "posix"]) {
  testWith(["tar"], `a file that is named twice, or has two names, is imported from a ${format} tar`, async () => {
    using t = fresh();
    const long = `a${"é".repeat(90)}`;
    fs.mkdirSync(t.folder("app"));
    fs.writeFileSync(t.folder("app/readme.txt"), "read me");
    fs.writeFileSync(t.folder("app", long), "twin");
    fs.linkSync(t.folder("app", long), t.folder("app", `${long}2`));
    output("tar", ["-cf", "x.tar", `--format=${format}`, "app", "./app/readme.txt"], { cwd: t.folder() });
    assert.deepEqual(await importTar(t.site, t.folder("x.tar"), "opfs/to"), { files: 3, bytes: 15, skipped: [] });
    assert.deepEqual(await filesOf(t), {
      to: { app: { "readme.txt": "read me", [long]: "twin", [`${long}2`]: "twin" } },
    });
  });
}

Deno.test("a hard link has the bytes that its original had then, and is a file of its own", async () => {
  using t = fresh();
  const entries = [file("a", "first"), link("d/b", "a"), file("a", "second"), link("c", "d/b")];
  await importTar(t.site, await packTar([...entries, file("empty", ""), file("e", "old"), link("e", "empty")]), "opfs");
  assert.deepEqual(await filesOf(t), { a: "second", c: "first", d: { b: "first" }, e: "", empty: "" });
  await save(await t.site.storage.getDirectory(), "c", "changed");
  assert.equal(await (await fetchFile(t, "opfs/d/b")).text(), "first");
});

Deno.test("a hard link to a large file is whole, keeps its time, and counts against the quota", async () => {
  using t = fresh({ quota: 20 * MiB });
  const bytes = pattern(9 * MiB + 5);
  const entries = [file("a", bytes), link("b", "a"), file("after", "x")];
  const tooMany = await packTar([...entries, link("c", "a")]);
  await assert.rejects(importTar(t.site, tooMany, "opfs"), { name: "QuotaExceededError" });
  await importTar(t.site, await packTar(entries), "opfs");
  const response = await fetchFile(t, "opfs/b");
  assert.equal(Date.parse(response.headers.get("last-modified")), 5000);
  assertBytes(new Uint8Array(await response.arrayBuffer()), bytes);
  assert.ok((await t.site.storage.estimate()).usage > 2 * bytes.length);
});

Deno.test("a hard link to anything but an earlier file of the archive is refused by name", async () => {
  using t = fresh();
  await save(await t.site.storage.getDirectory(), "stored", "mine");
  const targets = ["missing", "stored", "d", "d/a/below", "later", "/d/a", "../d/a", ""];
  const links = targets.map((target, index) => link(`link${index}`, target));
  const archive = await packTar([file("d/a", "x"), ...links, file("later", "y")]);
  await assert.rejects(importTar(t.site, archive, "opfs"), /"link0" is a hard link to "missing", which is not among/);
  const { skipped } = await importTar(t.site, archive, "opfs", { skipInvalid: true });
  assert.equal(skipped.filter((message) => /^"link\d" is a hard link/.test(message)).length, targets.length);
  assert.deepEqual(await filesOf(t), { d: { a: "x" }, later: "y", stored: "mine" });
});

Deno.test("in the archive of an origin, a hard link may lead to another root", async () => {
  using t = fresh();
  const entries = [file("opfs/a", "text"), link("buckets/x/b", "opfs/a"), link("opfs/c", "opfs/a")];
  fs.writeFileSync(t.folder("x.tar"), await packTar([...entries, link("opfs/a", "opfs/a")]));
  output(RUNTIME.program, [
    ...RUNTIME.run,
    `${PROJECT}cli.ts`,
    "import",
    t.folder("store.db"),
    t.folder("x.tar"),
    ORIGIN,
  ]);
  assert.deepEqual(await filesOf(t), { a: "text", c: "text" });
  assert.equal(await (await fetchFile(t, "buckets/x/b")).text(), "text");
});

Deno.test("a hard link to one of macOS's attribute files is left out with it", async () => {
  using t = fresh();
  const entries = [file("._a", "\x00\x05\x16\x07"), file("a", "x"), link("._b", "._a"), link("._c", "a")];
  const { ignored } = await importTar(t.site, await packTar(entries), "opfs");
  assert.equal(ignored.length, 2);
  assert.deepEqual(await filesOf(t), { "._c": "x", "a": "x" });
});
