// A program that spoils one file of a profile's IndexedDB folder at a time, and imports that. It prints what came of it.
import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { openStore } from "../../../mod.ts";
import { importChromiumProfile } from "../../../transfer.ts";
import { signLog } from "../../support/data/profiles.js";
import { peakMemory } from "../../support/peak_memory.js";
import { holds } from "../../support/properties.js";
import { damage, spoiled } from "./damage.js";

const folder = process.argv[2];
const files = fs.readdirSync(folder, { recursive: true }).sort().map((name) => join(folder, name))
  .filter((path) => fs.statSync(path).isFile() && !/LOG(\.old)?$/.test(path));
// The one file with the long Blob would take most of the time.
for (const path of files) if (fs.statSync(path).size > 5e6) fs.truncateSync(path, 500_000);
const paths = files.filter((path) => fs.statSync(path).size > 20);
const logs = paths.filter((path) => path.endsWith(".log"));

async function importProfile() {
  const store = openStore(":memory:");
  try {
    return await importChromiumProfile(store, dirname(folder));
  } finally {
    store.close();
  }
}

const whole = await importProfile();
let reports = 0;
for (const choice of [paths, logs].filter(({ length }) => length > 0)) {
  await holds(15, damage, async (how) => {
    const path = choice[how.file % choice.length];
    const original = fs.readFileSync(path);
    fs.writeFileSync(path, spoiled(original, how, logs.includes(path) ? signLog : undefined));
    const { records, skipped } = await importProfile().finally(() => fs.writeFileSync(path, original));
    if (skipped.join() !== whole.skipped.join()) reports++;
    if (path.includes(".blob")) assert.ok(records >= whole.records - 1, "one blob file has cost more than one record");
  });
}
console.log(JSON.stringify({ reports, peakMiB: peakMemory() }));
