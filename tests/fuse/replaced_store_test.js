// A real mount whose store's file is deleted, moved or replaced.
// One Node: each test starts a mount.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../mod.ts";
import { load, save, until } from "../support/files.js";
import { isMounted, mounted, startMount } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { fails } from "../support/data/posix_table.js";
import { originfs } from "../support/processes.js";
import { assertWhole, ORIGIN } from "../support/stores.js";

const rootOf = (store) => store.origin(ORIGIN).storage.getDirectory();

async function makeStore(path) {
  using store = openStore(path);
  await save(await rootOf(store), "new", "of the new store");
}

function codeOf(action) {
  try {
    action();
  } catch (error) {
    return error.code;
  }
}

/** Each leaves another store at the path, or none. */
const FATES = {
  "deleted": (path) => fs.rmSync(path),
  "moved": (path) => fs.renameSync(path, `${path}.moved`),
  "deleted and made again": async (path) => {
    fs.rmSync(path);
    await makeStore(path);
  },
  "deleted with its log, and replaced by another": async (path) => {
    await makeStore(`${path}.other`);
    for (const ending of ["-wal", "-shm"]) fs.rmSync(path + ending);
    fs.renameSync(`${path}.other`, path);
  },
};

const ENDINGS = {
  SIGTERM: (m) => process.kill(m.daemon.pid, "SIGTERM"),
  unmount: (m) => assert.equal(originfs(["unmount", m.top]).status, 0),
};

for (const [fate, befall] of Object.entries(FATES)) {
  for (const [ending, end] of Object.entries(ENDINGS)) {
    testWith(FUSE, `a mount whose store is ${fate} refuses every call, and ends on ${ending}`, async () => {
      await using m = await mounted();
      m.store.close();
      fs.writeFileSync(m.at("opfs/old"), "of the old store");
      const descriptor = fs.openSync(m.at("opfs/open"), "w");
      await befall(m.path);

      // The kernel answers this one itself, for as long as it trusts what it was told.
      await until(() => codeOf(() => fs.statSync(m.at("opfs/old"))) === "EIO");
      fails("EIO", () => fs.readFileSync(m.at("opfs/old")));
      fails("EIO", () => fs.writeFileSync(m.at("opfs/more"), "lost"));
      fails("EIO", () => fs.readdirSync(m.top));
      fails("EIO", () => fs.writeSync(descriptor, "lost"));
      codeOf(() => fs.closeSync(descriptor));
      await until(() => /EIO.*has been deleted, moved or replaced/.test(m.daemon.log()));

      const isReplaced = fs.existsSync(m.path);
      end(m);
      assert.deepEqual([await m.daemon.ended, isMounted(m.top), fs.existsSync(m.path)], [0, false, isReplaced]);
      if (!isReplaced) return;
      assertWhole(m.path);
      await using _again = await startMount(m.path, m.top);
      assert.deepEqual(fs.readdirSync(m.at("opfs")), ["new"]);
      using store = openStore(m.path);
      assert.equal(await load(await (await rootOf(store)).getFileHandle("new")), "of the new store");
    });
  }
}
