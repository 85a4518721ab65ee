/**
 * Runs the same workloads on originfs, Chromium, plain files, agentfs and bindfs, and judges the targets. It exits
 * with 1 if a side could not run or read wrong bytes; a missed target is only reported.
 *
 *     deno run -A bench/main.ts [--quick] [--json] [NAME-PATTERN]
 */
import { cpus } from "node:os";
import { measure } from "./measure.ts";
import { formatResult, formatSummary } from "./report.ts";
import { browserScenarios } from "./scenarios/browser.ts";
import { explorerScenarios } from "./scenarios/explorer.ts";
import { mockScenario } from "./scenarios/mock.ts";
import { mountScenarios } from "./scenarios/mount.ts";
import { neighbourScenarios } from "./scenarios/neighbours.ts";
import { profileScenarios } from "./scenarios/profile.ts";
import { recordScenarios } from "./scenarios/records.ts";
import { repositoryScenario } from "./scenarios/repository.ts";
import { startupScenario } from "./scenarios/startup.ts";
import { storeScenarios } from "./scenarios/store.ts";
import { tabScenarios } from "./scenarios/tabs.ts";
import { webDavScenario } from "./scenarios/webdav.ts";

const ROUNDS = 5;

const METHOD = `Each cell is the median (and range) of the rounds, then its ratio to originfs's. The sides take turns.
Cold reads are the first in a new process or browser; cached reads follow the writes in the same one.
The operating system's cache is warm for both. Every byte written is read back and checked.`;

const quick = Deno.args.includes("--quick");
const json = Deno.args.includes("--json");
const operands = Deno.args.filter((arg) => arg !== "--quick" && arg !== "--json");
const all = [
  ...browserScenarios(quick),
  ...recordScenarios(quick),
  repositoryScenario(quick),
  ...storeScenarios(quick),
  ...profileScenarios(quick),
  startupScenario,
  mockScenario,
  ...tabScenarios,
  ...neighbourScenarios(quick),
  webDavScenario(quick),
  ...explorerScenarios(quick),
  ...mountScenarios(quick),
];

function usage(problem: string): never {
  console.error(`${problem}\nUsage: deno run -A bench/main.ts [--quick] [--json] [NAME-PATTERN]`);
  console.error(`The pattern is a regular expression. Names: ${all.map(({ name }) => name).join(", ")}`);
  Deno.exit(2);
}

function select(): typeof all {
  const extra = operands.find((arg, i) => arg.startsWith("-") || i > 0);
  if (extra !== undefined) usage(`Unexpected argument ${JSON.stringify(extra)}`);
  try {
    const pattern = new RegExp(operands[0] ?? "");
    return all.filter(({ name }) => pattern.test(name));
  } catch (error) {
    usage((error as Error).message);
  }
}

const scenarios = select();
if (scenarios.length === 0) usage(`No name matches ${JSON.stringify(operands[0])}`);
const machine = `Deno ${Deno.version.deno}, ${Deno.build.target}, ${cpus().length} x ${cpus()[0]?.model}`;
const durability = Object.fromEntries(scenarios.flatMap(({ sides }) => sides.map((s) => [s.name, s.durability])));

// With --json, standard output holds the JSON alone.
const print = json ? console.error : console.log;
print(`${machine}\n${METHOD}`);
if (quick) print("This is a quick run, with smaller workloads than the targets are meant for.");
print("\nDurability");
for (const [side, promise] of Object.entries(durability)) print(`  ${side}: ${promise}`);

const results = [];
for (const scenario of scenarios) {
  const result = await measure(scenario, quick || scenario.isLong ? 1 : ROUNDS);
  results.push(result);
  print(formatResult(result));
}
print(formatSummary(results));
if (json) console.log(JSON.stringify({ machine, quick, durability, results }, null, 2));
if (results.some(({ failures }) => Object.keys(failures).length > 0)) Deno.exitCode = 1;
