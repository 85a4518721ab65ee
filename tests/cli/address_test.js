// How the command reads the address of an entry.
import assert from "node:assert/strict";
import * as transfer from "../../transfer.ts";
import { handleTree, save } from "../support/files.js";
import { originfs } from "../support/processes.js";
import { fresh, ORIGIN } from "../support/stores.js";

const create = { create: true };
const url = (path) => `filesystem:${ORIGIN}/opfs/${path}`;

Deno.test("the command does not take a name with a space or a backslash for another", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  await save(root, "notes", "kept");
  await save(await root.getDirectoryHandle("dir", create), "f", "kept");
  for (const path of ["notes ", "dir/ ", "dir\\f", "notes\r"]) {
    assert.notEqual(originfs(["rm", "-r", t.path, url(path)]).status, 0);
  }
  assert.throws(() => transfer.exportTar(t.site, url("notes ")), { name: "NotFoundError" });
  assert.deepEqual(await handleTree(root), { notes: "kept", dir: { f: "kept" } });
});
