// What a store costs as it holds more origins. Each origin has one file of 1 KiB.
import { openStore } from "../../mod.ts";
import { checkEqual, content } from "./content.js";
import { time, typicalTime } from "./timing.js";

const EVICTIONS = 7;
const siteOf = (store, i) => store.origin(`https://site-${i}.example`);

async function addFile(site, name) {
  const root = await site.storage.getDirectory();
  const stream = await (await root.getFileHandle(name, { create: true })).createWritable();
  await stream.write(content(0, 1024));
  await stream.close();
}

export async function build(folder, { count }) {
  using store = openStore(`${folder}/store.db`);
  for (let i = 0; i < count; i++) await addFile(siteOf(store, i), "file");
  return {};
}

export async function measure(folder, { count }) {
  const path = `${folder}/store.db`;
  let store;
  const open = await time(() => store = openStore(path));
  const { usage } = await siteOf(store, 0).storage.estimate();
  const estimate = await typicalTime(101, async (i) => {
    checkEqual("An origin's usage", (await siteOf(store, i * 97 % count).storage.estimate()).usage, usage);
  });
  store.close();

  // The store is exactly full, so each new file pushes one origin out.
  using full = openStore(path, { capacity: usage * count });
  let evicted = 0;
  full.addEventListener("evict", () => evicted++);
  const evict = await typicalTime(EVICTIONS, (i) => addFile(siteOf(full, count - 1), `new-${i}`));
  checkEqual("The number of evictions", evicted, EVICTIONS);
  return { open, estimate, "a write that evicts": evict };
}
