import { join } from "node:path";
import { createFs } from "../../lib/fs/mod.ts";
import { openStore } from "../../mod.ts";

/** Files in a store, through the node:fs view. */
export function open(folder) {
  const store = openStore(join(folder, "store.db"));
  const { readFile, writeFile, readdir, unlink } = createFs(store.origin("https://bench.example"), "opfs").promises;
  return {
    write: (name, bytes) => writeFile(`/${name}`, bytes),
    read: (name) => readFile(`/${name}`),
    remove: (name) => unlink(`/${name}`),
    count: async () => (await readdir("/")).length,
    close: () => store.close(),
  };
}
