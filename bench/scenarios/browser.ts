// The workloads that Chromium runs too.
import { fileURLToPath } from "node:url";
import { chromium } from "../chromium.ts";
import { MiB, overFloor, type Scenario, speedAgainst, steps, timeAgainst } from "../scenario.ts";
import {
  agentfs,
  bare,
  bareInMemory,
  memfs,
  noStorage,
  originfs,
  output,
  plain,
  strict,
  view,
  viewInMemory,
} from "../sides.ts";

function installAgentfs(): Promise<void> {
  const folder = fileURLToPath(new URL("../agentfs", import.meta.url));
  output(["npm", "install", "--prefix", folder, "--no-package-lock", "--ignore-scripts"]);
  return Promise.resolve();
}

function small(api: "entries" | "opfs", count: number): Scenario {
  return {
    name: `small-${api}`,
    title: `${count} files of 1 KiB; the total is create, list, cold read and delete`,
    sides: [originfs, bare, chromium, agentfs, plain],
    prepare: installAgentfs,
    async round(side, folder) {
      const times = await steps(side, folder, { workload: "small", api, options: { count } }, "create", "consume");
      return { ...times, total: times.create + times.list + times["read, cold"] + times.delete };
    },
    targets: [speedAgainst(chromium, "total", 12), speedAgainst(agentfs, "total", 3), overFloor(bare, "total")],
  };
}

function smallThroughView(count: number): Scenario {
  const entries = small("entries", count);
  return {
    ...entries,
    name: "small-view",
    sides: [view, agentfs],
    targets: [speedAgainst(agentfs, "total", 5)],
  };
}

function smallInMemory(count: number): Scenario {
  return {
    name: "small-memory",
    title: `${count} files of 1 KiB through the promises of a view of a store in memory`,
    sides: [viewInMemory, memfs, bareInMemory],
    round: (side, folder) =>
      steps(side, folder, { workload: "small", api: "view", options: { count } }, "createAndConsume"),
    targets: [timeAgainst(memfs, "total", 2), overFloor(bareInMemory, "total")],
  };
}

function streams(size: number): Scenario {
  return {
    name: "streams",
    title: `${size / MiB} MiB through OPFS streams`,
    sides: [originfs, bare, chromium, plain],
    round: (side, folder) =>
      steps(side, folder, { workload: "large", api: "opfs", options: { size } }, "write", "read"),
    targets: [
      speedAgainst(chromium, "write", 2),
      timeAgainst(plain, "write", 2),
      overFloor(bare, "write"),
      ...["read, cached", "read, cold"].flatMap((row) => [timeAgainst(chromium, row, 1), timeAgainst(plain, row, 2)]),
    ],
  };
}

const ACCESSES = ["write", "read, cached", "read, cold"];

/** Random access may take `randomLimit` times as long as Chromium's. */
function access(name: string, size: number, count: number, randomLimit: number): Scenario {
  const common = { workload: "access", api: "opfs", options: { size, count } } as const;
  return {
    name,
    title: `4 KiB blocks of a ${size / MiB} MiB file through a sync access handle; ${count} random ones; writes flush`,
    sides: [originfs, bare, chromium, plain],
    round: (side, folder) => steps(side, folder, common, "write", "readInOrder", "readAtRandom"),
    targets: ACCESSES.flatMap((access) => [
      timeAgainst(chromium, `sequential ${access}`, 1.5),
      overFloor(bare, `sequential ${access}`),
      timeAgainst(chromium, `random ${access}`, randomLimit),
      overFloor(bare, `random ${access}`),
    ]),
  };
}

function sqlite(transactions: number, rows: number): Scenario {
  const common = { workload: "sqlite", api: "opfs", options: { transactions, rows } } as const;
  return {
    name: "sqlite",
    title: `SQLite-WASM on opfs-sahpool: ${transactions} transactions, then ${rows} rows of 200 bytes`,
    sides: [originfs, strict, noStorage, chromium],
    round: (side, folder) => steps(side, folder, common, "write", ...side === noStorage ? [] : ["scan"]),
    targets: [
      timeAgainst(chromium, "small transactions", 0.7),
      timeAgainst(chromium, "bulk insert", 0.9),
      overFloor(noStorage, "bulk insert"),
      ...["scan, cached", "scan, cold"].map((row) => timeAgainst(chromium, row, 1)),
    ],
  };
}

export function browserScenarios(quick: boolean): Scenario[] {
  return [
    small("entries", quick ? 200 : 5000),
    small("opfs", quick ? 200 : 5000),
    smallThroughView(quick ? 200 : 5000),
    smallInMemory(quick ? 200 : 5000),
    streams((quick ? 16 : 256) * MiB),
    access("access-within-cache", (quick ? 8 : 32) * MiB, quick ? 1000 : 8000, 1.5),
    access("access-beyond-cache", (quick ? 56 : 128) * MiB, quick ? 1000 : 8000, 4),
    sqlite(quick ? 100 : 1000, quick ? 10_000 : 100_000),
  ];
}
