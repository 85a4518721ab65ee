// Disks that are full or read-only.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../../mod.ts";
import { handleTree, load, pattern, save } from "../../support/files.js";
import { mounted } from "../../support/mounts.js";
import { FUSE, testWith } from "../../support/needs.js";
import { originfs, output } from "../../support/processes.js";
import { assertWhole, MiB, ORIGIN, scratch } from "../../support/stores.js";

const rootOf = (store) => store.origin(ORIGIN).storage.getDirectory();

/** A small disk of its own with a closed store on it, for `using`. */
async function storeOnDisk() {
  const folder = scratch();
  output("mount", ["-t", "tmpfs", "-o", "size=16m", "none", folder()]);
  const path = folder("a #?% store.db");
  using store = openStore(path);
  await save(await rootOf(store), "small", "text");
  await save(await rootOf(store), "large", pattern(3 * MiB));
  return {
    folder,
    path,
    fill: () => assert.throws(() => fs.writeFileSync(folder("filler"), Buffer.alloc(32 * MiB)), { code: "ENOSPC" }),
    [Symbol.dispose]() {
      output("umount", ["-l", folder()]);
      folder[Symbol.dispose]();
    },
  };
}

async function assertReadable(path) {
  using store = openStore(path, { readOnly: true });
  assert.equal(await load(await (await rootOf(store)).getFileHandle("small")), "text");
  assert.equal(originfs(["check", path]).stdout, "No damage found\n");
}

testWith(
  ["root", "mount"],
  "a closed store on a read-only disk can be read, and says why it cannot be written",
  async () => {
    using disk = await storeOnDisk();
    output("mount", ["-o", "remount,ro", disk.folder()]);
    await assertReadable(disk.path);
    assert.throws(() => openStore(disk.path), { name: "NoModificationAllowedError", message: /read-only/ });
  },
);

testWith(["root", "mount"], "a closed store on a full disk can be read, and deleted from", async () => {
  using disk = await storeOnDisk();
  disk.fill();
  await assertReadable(disk.path);
  const { status, stderr } = originfs(["rm", disk.path, `filesystem:${ORIGIN}/opfs/large`]);
  assert.equal(status, 0, stderr);
  const store = openStore(disk.path);
  await save(await rootOf(store), "new", "fits now");
  assert.deepEqual(await handleTree(await rootOf(store)), { small: "text", new: "fits now" });
  store.close();
  assertWhole(disk.path);
});

testWith(FUSE, "a disk quota of the system's counts as a full disk", async () => {
  await using m = await mounted({ quota: 12 * MiB });
  const store = openStore(m.at("opfs", "inner.db"));
  const root = await rootOf(store);
  await save(root, "kept", pattern(2 * MiB));
  await assert.rejects(save(root, "large", pattern(20 * MiB)), { name: "QuotaExceededError", message: /disk is full/ });
  await root.removeEntry("kept");
  await save(root, "after", "fits");
  store.close();
});
