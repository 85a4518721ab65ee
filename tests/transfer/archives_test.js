// Archives that are not what they seem.
import assert from "node:assert/strict";
import fs from "node:fs";
import { importFolder, importTar } from "../../transfer.ts";
import { handleTree, pattern } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { output } from "../support/processes.js";
import { fresh } from "../support/stores.js";

const filesOf = async (t) => handleTree(await t.site.storage.getDirectory());

for (const format of ["gnu", "posix"]) {
  const test = (name, fn) =>
    testWith(["tar"], `${name}, in a ${format} tar`, async () => {
      using t = fresh();
      fs.mkdirSync(t.folder("in"));
      await fn(t, (...args) => output("tar", ["-c", `--format=${format}`, ...args], { cwd: t.folder("in") }));
    });

  test("the rest of a file from an earlier volume is refused", async (t, tar) => {
    fs.writeFileSync(t.folder("in/long"), pattern(30_000));
    fs.writeFileSync(t.folder("in/short"), "whole");
    tar("-M", "-L", "20", "-f", "../1.tar", "-f", "../2.tar", "long", "short");
    await assert.rejects(importTar(t.site, t.folder("1.tar"), "opfs"), /not a whole tar/);
    await assert.rejects(importTar(t.site, t.folder("2.tar"), "opfs"), /earlier volume/);
    await importTar(t.site, t.folder("2.tar"), "opfs", { skipInvalid: true });
    assert.deepEqual(await filesOf(t), { short: "whole" });
  });

  test("a label is no file", async (t, tar) => {
    fs.writeFileSync(t.folder("in/f"), "text");
    tar("-V", "Monday", "-f", "../a.tar", "f");
    await importTar(t.site, t.folder("a.tar"), "opfs");
    assert.deepEqual(await filesOf(t), { f: "text" });
  });

  test("a name in Latin-1 is refused, and U+FEFF and U+FFFD are kept", async (t, tar) => {
    const kept = { "\ufeffmark": "1", "\ufffd": "2", [`\ufeff${"long".repeat(40)}`]: "3" };
    for (const [name, text] of Object.entries(kept)) fs.writeFileSync(t.folder("in", name), text);
    output("sh", ["-c", `printf x > "$(printf 'caf\\351')"`], { cwd: t.folder("in") });
    tar("-f", "../a.tar", "--transform=s,^\\./,,", ".");
    const { skipped } = await importTar(t.site, t.folder("a.tar"), "opfs", { skipInvalid: true });
    assert.match(skipped.join(), /^"caf.*" has a name that is not UTF-8$/);
    assert.deepEqual(await filesOf(t), kept);
  });

  test("an archive inside an archive is only a file", async (t, tar) => {
    fs.writeFileSync(t.folder("in/f"), "");
    fs.truncateSync(t.folder("in/f"), 100_000);
    tar("-S", "-f", "inner.tar", "f");
    tar("-f", "../a.tar", "inner.tar", "f");
    assert.deepEqual(await importTar(t.site, t.folder("a.tar"), "opfs").then(({ files }) => files), 2);
  });
}

Deno.test("endless zeros are refused, and an empty archive is not", async () => {
  using t = fresh();
  async function* zeros() {
    while (true) yield new Uint8Array(1 << 20);
  }
  await assert.rejects(importTar(t.site, zeros(), "opfs"), { name: "TypeError", message: /nothing but zeros/ });
  assert.equal((await importTar(t.site, new Uint8Array(10_240), "opfs")).files, 0);
});

Deno.test("an import names the files that it leaves out on purpose", async () => {
  using t = fresh();
  fs.writeFileSync(t.folder("._f"), Uint8Array.of(0, 5, 0x16, 7));
  const { ignored } = await importFolder(t.site, t.folder(), "opfs");
  assert.match(ignored.join("\n"), /"\._f" holds only the attributes[^]*store\.db" is a part of the store itself/);
});
