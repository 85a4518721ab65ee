// Runs a file of cases against this project's globals, and prints the differences from Chromium's recorded answers:
//   deno run -A tests/conformance/compare.js CASES [NAME-PATTERN]
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { runCases } from "./helpers.js";
import { ORIGIN } from "./recording.js";

const ENTRIES = { "./auto": "../../auto.ts", "./browser": "../../lib/browser/mod.ts" };
const [name = "cases", pattern = ""] = process.argv.slice(2);

/** The places where two JSON values differ. */
function differences(want, got, at) {
  if (isDeepStrictEqual(want, got)) return [];
  if (!want || !got || typeof want !== "object" || typeof got !== "object") {
    return [`${at}: Chromium ${JSON.stringify(want)}, here ${JSON.stringify(got)}`.slice(0, 300)];
  }
  const keys = new Set([...Object.keys(want), ...Object.keys(got)]);
  return [...keys].flatMap((key) => differences(want[key], got[key], `${at} › ${key}`));
}

// A file of cases may name the entry point that installs its globals.
const { default: all, entry = "./auto" } = await import(`./${name}.js`);
const scratch = mkdtempSync(join(tmpdir(), "originfs-"));
Object.assign(process.env, { ORIGINFS_STORE: join(scratch, "store.db"), ORIGINFS_ORIGIN: ORIGIN });
const { store } = await import(ENTRIES[entry]);

const recorded = JSON.parse(readFileSync(new URL(`${name}.json`, import.meta.url), "utf8"));
const cases = Object.entries(all).filter(([name]) => new RegExp(pattern).test(name));
const results = await runCases(Object.fromEntries(cases));
store.close();
rmSync(scratch, { recursive: true });

const faults = cases.map(([name]) => differences(recorded[name], results[name], name)).filter((list) => list.length);
for (const list of faults) console.log(list.slice(0, 8).join("\n"));
console.log(`same as Chromium: ${cases.length - faults.length} of ${cases.length} cases`);
process.exit(cases.length > 0 && faults.length === 0 ? 0 : 1);
