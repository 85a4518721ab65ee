// Runs one step of a workload in a process of its own, and prints its figures. Its argument is a `Step` as JSON, with
// `host` and `folder` added.
import { peakMemory } from "../tests/support/peak_memory.js";

// Given a template, Deno loads every module that it could name, and their packages would count as time and memory.
const load = (path) => import(new URL(path, import.meta.url).href);

const { host, folder, workload, name, options, api, memory } = JSON.parse(process.argv[2]);
const step = (await load(`workloads/${workload}.js`))[name];

async function withDriver(driver, path) {
  const files = await (await load(driver)).open(folder, api, path);
  const figures = await step(files, options);
  await files.close?.();
  return figures;
}

async function withStore(durability, path = `${folder}/store.db`) {
  const store = (await import("../mod.ts")).openStore(path, { durability });
  const site = store.origin("https://example.com");
  site.install();
  globalThis.indexedDB = site.indexedDB;
  const figures = await withDriver(`drivers/${api}.js`);
  store.close();
  return figures;
}

async function withMount(daemon) {
  const { whileMounted } = await import("./drivers/mount.js");
  return whileMounted(daemon, folder, (directory) => step(directory, options));
}

const figures = await {
  relaxed: () => withStore("relaxed"),
  strict: () => withStore("strict"),
  memory: () => withStore("relaxed", ":memory:"),
  fake: () => load("drivers/fake_indexeddb.js").then(() => step(undefined, options)),
  bare: () => withDriver("drivers/bare.js"),
  none: () => step(undefined, options),
  view: () => withDriver("drivers/view.js"),
  viewInMemory: () => withDriver("drivers/view.js", ":memory:"),
  bareInMemory: () => withDriver("drivers/bare.js", ":memory:"),
  memfs: () => withDriver("drivers/memfs.js"),
  plain: () => withDriver("drivers/plain.js"),
  agentfs: () => withDriver("agentfs/driver.js"),
  folder: () => step(folder, options),
  mount: () => withMount("originfs"),
  empty: () => withMount("empty"),
  bindfs: () => withMount("bindfs"),
}[host]();
console.log(JSON.stringify(memory ? { ...figures, "peak memory [MiB]": peakMemory() } : figures));
