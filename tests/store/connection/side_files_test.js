// The files beside a store.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../../mod.ts";
import { save } from "../../support/files.js";
import { testWith } from "../../support/needs.js";
import { fresh, ORIGIN, scratch } from "../../support/stores.js";

const rootOf = (store) => store.origin(ORIGIN).storage.getDirectory();

Deno.test("a file in the place of the -holders folder is named as the cause", async () => {
  using t = fresh();
  fs.rmSync(`${t.path}-holders`, { recursive: true, force: true });
  fs.writeFileSync(`${t.path}-holders`, "");
  await assert.rejects(rootOf(t.store), { message: /-holders": (something else is in the way|a file is where)/ });
  fs.rmSync(`${t.path}-holders`);
});

testWith(["root"], "side files take the store's owner and permissions", async () => {
  using folder = scratch();
  const path = folder("store.db");
  openStore(path).close();
  fs.chownSync(path, 65534, 65533);
  fs.chmodSync(path, 0o660);
  using store = openStore(path);
  await (await save(await rootOf(store), "f", "x")).createWritable();
  const sideFiles = fs.readdirSync(folder(), { recursive: true });
  assert.equal(sideFiles.length, 6);
  for (const info of sideFiles.map((name) => fs.statSync(folder(name)))) {
    assert.deepEqual([info.uid, info.gid, info.mode & 0o777], [65534, 65533, info.isFile() ? 0o660 : 0o770]);
  }
});
