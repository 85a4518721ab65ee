// IndexedDB, checkpoints, and the `browser` entry point.
import { fileURLToPath } from "node:url";
import { chromium } from "../chromium.ts";
import { MiB, rowLimit, rowRatio, type Scenario, speedAgainst, steps, timeAgainst } from "../scenario.ts";
import { fakeIndexedDb, inMemory, originfs, output, unopened } from "../sides.ts";

const ROWS = ["batched puts", "small transactions", "gets", "cursor scan"];

function mixed(name: string, sides: Scenario["sides"], count: number, targets: Scenario["targets"]): Scenario {
  const options = { count, transactions: count / 10 };
  return {
    name,
    title: `${count} records with an index, and ${options.transactions} transactions of one`,
    sides,
    round: (side, folder) => steps(side, folder, { workload: "indexeddb", api: "opfs", options }, "mixed"),
    targets,
  };
}

function large(count: number): Scenario {
  const common = { workload: "indexeddb", api: "opfs", options: { count } } as const;
  return {
    name: "indexeddb-large",
    isLong: true,
    title: `${count} records, written and scanned`,
    sides: [originfs],
    round: async (side, folder) => ({
      ...await steps(side, folder, { ...common, memory: true }, "writeAndScan"),
      ...await steps(side, folder, common, "reopen"),
    }),
    targets: [rowLimit("peak memory [MiB]", 150), rowRatio("open it", "open an empty one", { atMost: 1.5 })],
  };
}

const imports: Scenario = {
  name: "imports",
  title: "importing auto and browser, and reset() after a small test",
  sides: [originfs],
  round() {
    const script = fileURLToPath(new URL("../import_time.js", import.meta.url));
    const run = (entry: string) => JSON.parse(output([Deno.execPath(), "run", "-A", script, entry]));
    const { load, reset } = run("../lib/browser/mod.ts");
    return Promise.resolve({ auto: run("../auto.ts").load, browser: load, reset });
  },
  targets: [rowRatio("browser", "auto", { atMost: 2 }), rowRatio("reset", "browser", { atMost: 0.1 })],
};

function checkpoint(count: number, size: number): Scenario {
  return {
    name: "checkpoint",
    title: `a checkpoint of ${count} files with ${size / MiB} MiB in them`,
    sides: [unopened],
    round: (side, folder) =>
      steps(side, folder, { workload: "checkpoint", api: "opfs", options: { count, size } }, "compare"),
    targets: [rowRatio("create", "cp -r", { atMost: 0.1 }), rowLimit("growth of the store [%]", 1)],
  };
}

export function recordScenarios(quick: boolean): Scenario[] {
  const count = quick ? 2000 : 20_000;
  return [
    mixed("indexeddb", [originfs, chromium], count, ROWS.map((row) => speedAgainst(chromium, row, 3))),
    mixed(
      "indexeddb-memory",
      [inMemory, fakeIndexedDb],
      count / 2,
      ROWS.map((row) => timeAgainst(fakeIndexedDb, row, 1)),
    ),
    large(quick ? 50_000 : 1_000_000),
    imports,
    checkpoint(quick ? 500 : 10_000, (quick ? 32 : 1024) * MiB),
  ];
}
