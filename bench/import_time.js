// Prints how long an entry point takes to import, and its reset() after a small test.
import { median, time } from "./workloads/timing.js";

let entry;
const load = await time(async () => entry = await import(new URL(Deno.args[0], import.meta.url).href));
const resets = [];
for (let round = 0; round < 11; round++) {
  const handle = await (await entry.site.storage.getDirectory()).getFileHandle("a.txt", { create: true });
  const stream = await handle.createWritable();
  await stream.write("text");
  await stream.close();
  entry.site.localStorage.setItem("key", "value");
  resets.push(await time(entry.reset));
}
console.log(JSON.stringify({ load, reset: median(resets) }));
