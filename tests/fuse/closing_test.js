// The lock of a file that has been closed on the mount goes with the next commit, or else by itself.
// One Node: a test starts a mount.
import assert from "node:assert/strict";
import fs from "node:fs";
import { MountedStore } from "../../fuse/file_system.ts";
import { Protocol } from "../../fuse/protocol.ts";
import { Op } from "../../fuse/requests.ts";
import { check } from "../../lib/check/check.ts";
import { stores } from "../../lib/web/mod.ts";
import { load } from "../support/files.js";
import { mounted } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { fresh } from "../support/stores.js";

const WRITING = { write: true, truncate: false, exclusive: true };

/** The mount's operations without a kernel, in the origin private file system. */
async function withoutKernel() {
  const t = fresh();
  const root = await t.site.storage.getDirectory();
  const { volume } = stores.of(t.store);
  const mount = new MountedStore(volume, () => {});
  const folder = mount.lookup(mount.lookup(1, "https_example.com").node, "opfs").node;
  const db = volume.read((tx) => tx.db);
  /** Makes the calls of `tar` for one file, but for the last. */
  function write(name) {
    assert.throws(() => mount.lookup(folder, name), { code: "ENOENT" });
    const { node, handle } = mount.create(folder, name, WRITING);
    mount.write(node, 0, new TextEncoder().encode(name));
    mount.setattr(node, { time: { mtime: 1000, nanos: 0 } });
    mount.flush(node);
    return handle;
  }
  const locks = () => volume.read(() => db.value("SELECT count(*) FROM locks"));
  return { ...t, root, volume, db, mount, folder, write, locks };
}

Deno.test("files that are written one after another take two commits each", async () => {
  using t = await withoutKernel();
  t.mount.release(t.write("first"));
  let commits = 0;
  const write = t.db.write.bind(t.db);
  t.db.write = (...args) => {
    commits++;
    return write(...args);
  };
  for (let i = 0; i < 10; i++) t.mount.release(t.write(`file ${i}`));
  assert.deepEqual([commits, t.locks()], [20, 1]);
  assert.equal(await load(await t.root.getFileHandle("file 9")), "file 9");
  t.mount.tick();
  assert.deepEqual([t.locks(), check(t.volume)], [0, []]);
});

Deno.test("a create that fails leaves the closed file's lock to go later", async () => {
  using t = await withoutKernel();
  t.mount.release(t.write("taken"));
  assert.throws(() => t.mount.create(t.folder, "taken", WRITING), { kind: "exists" });
  t.mount.tick();
  assert.deepEqual([t.locks(), check(t.volume)], [0, []]);
});

Deno.test("a file that was removed while it was open is freed, though a create follows its close", async () => {
  using t = await withoutKernel();
  const handle = t.write("removed");
  t.mount.remove(t.folder, "removed", false);
  t.mount.release(handle);
  t.mount.release(t.write("next"));
  t.mount.tick();
  assert.deepEqual([t.locks(), (await t.site.storage.estimate()).usage], [0, 160 + "next".length]);
});

Deno.test("any other request finds the file closed", async () => {
  using t = await withoutKernel();
  t.mount.release(t.write("closed"));
  const protocol = new Protocol({ uid: 0, gid: 0 }, () => {}, assert.fail);
  const words = Uint32Array.of(0, Op.STATFS, 7, 0, t.folder, 0, 0, 0, 1, 0);
  protocol.request.bytes.set(new Uint8Array(words.buffer));
  protocol.request.length = words.byteLength;
  protocol.answer(t.mount);
  assert.equal(t.locks(), 0);
});

testWith(FUSE, "the API can lock a file as soon as it has been closed on the mount", async () => {
  await using m = await mounted();
  const root = await m.site.storage.getDirectory();
  for (let i = 0; i < 20; i++) {
    fs.writeFileSync(m.at("opfs", `${i}`), "text");
    const access = await (await root.getFileHandle(`${i}`)).createSyncAccessHandle();
    assert.equal(access.getSize(), 4);
    access.close();
  }
});
