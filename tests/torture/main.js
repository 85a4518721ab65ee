// deno task torture [SCENARIO...] [--seed=N] [--seconds=N] [--kills=N] [--only=WORKLOAD]
// `--seconds` is for each scenario. `--kills` replaces it for the kills, and `--only` picks one of their workloads.
import { spawnSync } from "node:child_process";
import { parseArgs } from "node:util";
import { FUSE, lacks } from "../support/needs.js";
import { concurrency } from "./concurrency.js";
import { damage } from "./damage.js";
import { fullDisk } from "./full_disk.js";
import { kills } from "./kills.js";
import { leaks } from "./leaks.js";
import { mutants } from "./mutants.js";
import { powerLoss } from "./power_loss.js";
import { seeded } from "./random.js";
import { transactions } from "./transactions.js";
import { upgrades } from "./upgrades.js";

const SCENARIOS = {
  kills,
  "power-loss": powerLoss,
  upgrades,
  concurrency,
  transactions,
  "full-disk": fullDisk,
  damage,
  leaks,
  mutants,
};

const text = { type: "string" };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seed: text, seconds: text, kills: text, only: text },
});
const names = positionals.length > 0 ? positionals : Object.keys(SCENARIOS).filter((name) => name !== "mutants");
const [seed, seconds, count] = [values.seed ?? 1, values.seconds ?? 20, values.kills ?? 0].map(Number);
if (!names.every((name) => Object.hasOwn(SCENARIOS, name)) || !(seed + seconds + count >= 0)) {
  console.error(`The scenarios are ${Object.keys(SCENARIOS).join(", ")}; --seed, --seconds and --kills take numbers.`);
  process.exit(2);
}

// Mounts stay in a namespace of their own, where nothing else sees them and they end with this process.
const isolated = !!process.env.TORTURE_ISOLATED;
const unshare = ["--mount", "--propagation", "private"];
if (!isolated && spawnSync("unshare", [...unshare, "true"]).status === 0) {
  const again = [...unshare, Deno.execPath(), "run", "-A", import.meta.url, ...Deno.args];
  process.exit(
    spawnSync("unshare", again, { stdio: "inherit", env: { ...process.env, TORTURE_ISOLATED: "1" } }).status ?? 1,
  );
}

const canMount = isolated && !FUSE.some(lacks);
if (!canMount) console.warn("CANNOT RUN the parts that mount: they need root, unshare and fuse3");
let failed = !canMount && !!process.env.CI;
for (const name of names.filter((name) => isolated || name !== "full-disk")) {
  const deadline = performance.now() + seconds * 1000;
  const isOver = () => performance.now() > deadline;
  try {
    const figures = await SCENARIOS[name]({
      seed,
      seconds,
      count,
      canMount,
      isOver,
      only: values.only,
      random: seeded(seed),
    });
    console.log(`ok ${name}: ${Object.entries(figures).map((figure) => figure.join(" ")).join("; ")}`);
  } catch (error) {
    console.log(`FAILED ${name}, with --seed=${seed}:`, error);
    failed = true;
  }
}
process.exit(failed ? 1 : 0);
