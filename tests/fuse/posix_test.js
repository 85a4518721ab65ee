// POSIX's behaviours, on a plain directory and on the mount.
// One Node: each test starts a mount.
import assert from "node:assert/strict";
import fs from "node:fs";
import { mounted } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { DIFFERENCES, POSIX, python } from "../support/data/posix_table.js";
import { scratch } from "../support/stores.js";

async function runTable(t, base, onMount) {
  const directory = () => fs.mkdtempSync(`${base}/case-`);
  for (const [name, check] of Object.entries(POSIX)) await t.step(name, () => check(directory()));
  for (const [name, [expression, plain, mount]] of Object.entries(DIFFERENCES)) {
    await t.step(`differs in ${name}`, () => {
      assert.equal(python(directory(), `open("f", "w").close(); print(${expression})`), onMount ? mount : plain);
    });
  }
}

testWith(["python3"], "the POSIX table passes on a plain directory", async (t) => {
  using folder = scratch();
  await runTable(t, folder(), false);
});

for (const root of ["persistent", "opfs"]) {
  testWith([...FUSE, "python3"], `the POSIX table passes on the mount, in ${root}`, async (t) => {
    await using m = await mounted();
    await runTable(t, m.at(root), true);
  });
}
