// A host gives a script a folder of 10 MB, shows what the script did there, and undoes it.
//   deno run examples/sandbox.ts
import { createFs, type Fs } from "../lib/fs/mod.ts";
import { openStore } from "../mod.ts";

/** Code that the host does not trust with its data. All that it gets is `fs`. */
function script(fs: Fs): void {
  fs.appendFileSync("/notes.txt", ", and a change");
  fs.mkdirSync("/out");
  try {
    for (let i = 0;; i++) fs.writeFileSync(`/out/${i}.bin`, new Uint8Array(4_000_000));
  } catch (error) {
    console.log(`The script met ${(error as { code: string }).code}`);
  }
}

// Without consent, not even the web APIs could ask for more than the quota.
using store = openStore(":memory:", { quota: 10_000_000, allowPersistent: () => false });
const site = store.origin("https://script.example");
const fs = createFs(site, "opfs");
fs.writeFileSync("/notes.txt", "The host's notes");

await site.checkpoints.create("before");
script(fs);
for (const { type, path } of await site.checkpoints.diff("before")) console.log(type, path);

await site.checkpoints.restore("before");
console.log(`Undone: ${fs.readdirSync("/")} says "${fs.readFileSync("/notes.txt")}"`);
