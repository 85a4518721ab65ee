// How an import tells the store's own files from others.
import assert from "node:assert/strict";
import fs from "node:fs";
import { importFolder } from "../../transfer.ts";
import { fresh } from "../support/stores.js";

Deno.test("files whose ids differ only past 2^53 are not taken for the store's own", async () => {
  using t = fresh();
  fs.mkdirSync(t.folder("in"));
  for (const name of "abc") fs.writeFileSync(t.folder("in", name), name);
  const real = { statSync: fs.statSync, lstatSync: fs.lstatSync };
  const ids = new Map();
  for (const [name, stat] of Object.entries(real)) {
    fs[name] = (path, options) => {
      const info = stat(path, options);
      ids.set(`${info.ino}`, ids.get(`${info.ino}`) ?? 2n ** 60n + BigInt(ids.size));
      const ino = ids.get(`${info.ino}`);
      return Object.defineProperty(info, "ino", { value: options?.bigint ? ino : Number(ino) });
    };
  }
  try {
    assert.equal((await importFolder(t.site, t.folder("in"), "opfs")).files, 3);
  } finally {
    Object.assign(fs, real);
  }
});
