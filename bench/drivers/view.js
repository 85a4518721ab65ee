import { join } from "node:path";
import { createFs } from "../../lib/fs/mod.ts";
import { openStore } from "../../mod.ts";
import { throughPromises } from "./promises.js";

/** Files in a store, through the node:fs view. */
export function open(folder, _api, path = join(folder, "store.db")) {
  const store = openStore(path);
  return { ...throughPromises(createFs(store.origin("https://bench.example"), "opfs")), close: () => store.close() };
}
