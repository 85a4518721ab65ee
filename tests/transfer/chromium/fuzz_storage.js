// A program that spoils one file of a profile at a time, and imports the profile. It prints what came of that.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { openStore } from "../../../mod.ts";
import { importChromiumProfile } from "../../../transfer.ts";
import { signLog } from "../../support/data/profiles.js";
import { peakMemory } from "../../support/peak_memory.js";
import { holds } from "../../support/properties.js";
import { damage, spoiled } from "./damage.js";

const END_MARK = Buffer.from("d8410d97456ffaf4", "hex");
const READERS = {
  "the list of caches": /index\.txt$/,
  "an entry": /CacheStorage.*_0$/,
  "a script": /ScriptCache.*_0$/,
  "the registrations": /Database.\d+\.log$/,
  "localStorage": /Local Storage.*\d+\.log$|LocalStorage$/,
  "the list of buckets": /QuotaManager$/,
};

/** Without checksums, the damage reaches what reads the fields. */
function hideDamage(path, bytes) {
  if (path.endsWith(".log")) signLog(bytes);
  for (let at = bytes.indexOf(END_MARK); at >= 0; at = bytes.indexOf(END_MARK, at + 1)) bytes[at + 8] &= ~1;
}

async function importedRecords(profile) {
  const store = openStore(":memory:");
  try {
    return await importChromiumProfile(store, profile);
  } finally {
    store.close();
  }
}

const profile = process.argv[2];
const files = fs.readdirSync(profile, { recursive: true }).sort().map((name) => join(profile, name));

const whole = await importedRecords(profile);
const reports = {};
for (const [reader, pattern] of Object.entries(READERS)) {
  const paths = files.filter((path) => pattern.test(path) && fs.statSync(path).size > 0);
  reports[reader] = 0;
  await holds(20, damage, async (how) => {
    const path = paths[how.file % paths.length];
    const original = fs.readFileSync(path);
    fs.writeFileSync(path, spoiled(original, how, (bytes) => hideDamage(path, bytes)));
    const { records, skipped } = await importedRecords(profile).finally(() => fs.writeFileSync(path, original));
    if (skipped.length > 0) reports[reader]++;
    if (!path.endsWith("_0")) return;
    assert.ok(records >= whole.records - 1, "one file has cost more than one record");
    assert.equal(skipped.length, whole.records - records);
  });
}
console.log(JSON.stringify({ reports, peakMiB: peakMemory() }));
