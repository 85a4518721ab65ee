// The workloads that Chromium runs too.
import { chromium } from "../chromium.ts";
import { MiB, type Scenario, speedAgainst, steps, timeAgainst } from "../scenario.ts";
import { agentfs, originfs, plain, strict, view } from "../sides.ts";

function small(api: "entries" | "opfs", count: number): Scenario {
  return {
    name: `small-${api}`,
    title: `${count} files of 1 KiB; the total is create, list, cold read and delete`,
    sides: [originfs, chromium, plain, agentfs],
    weight: 65,
    async round(side, folder) {
      const times = await steps(side, folder, { workload: "small", api, options: { count } }, "create", "consume");
      return { ...times, total: times.create + times.list + times["read, cold"] + times.delete };
    },
    targets: [speedAgainst(chromium, "total", 10), speedAgainst(agentfs, "total", 3)],
  };
}

function smallThroughView(count: number): Scenario {
  const entries = small("entries", count);
  return {
    ...entries,
    name: "small-view",
    sides: [view, agentfs],
    weight: 20,
    targets: [speedAgainst(agentfs, "total", 5)],
  };
}

function streams(size: number): Scenario {
  return {
    name: "streams",
    title: `${size / MiB} MiB through OPFS streams`,
    sides: [originfs, chromium, plain],
    weight: 25,
    round: (side, folder) =>
      steps(side, folder, { workload: "large", api: "opfs", options: { size } }, "write", "read"),
    targets: ["write", "read, cached", "read, cold"]
      .flatMap((row) => [timeAgainst(chromium, row, 1), timeAgainst(plain, row, 2)]),
  };
}

function access(name: string, size: number, count: number): Scenario {
  const common = { workload: "access", api: "opfs", options: { size, count } } as const;
  return {
    name,
    title: `4 KiB blocks of a ${size / MiB} MiB file through a sync access handle; ${count} random ones; writes flush`,
    sides: [originfs, strict, chromium, plain],
    weight: 28,
    round: (side, folder) => steps(side, folder, common, "write", "readInOrder", "readAtRandom"),
    targets: ["write", "read, cached", "read, cold"]
      .flatMap((row) => [`sequential ${row}`, `random ${row}`]).map((row) => timeAgainst(chromium, row, 1.5)),
  };
}

function sqlite(transactions: number, rows: number): Scenario {
  const common = { workload: "sqlite", api: "opfs", options: { transactions, rows } } as const;
  return {
    name: "sqlite",
    title: `SQLite-WASM on opfs-sahpool: ${transactions} transactions, then ${rows} rows of 200 bytes`,
    sides: [originfs, strict, chromium],
    weight: 35,
    round: (side, folder) => steps(side, folder, common, "write", "scan"),
    targets: ["small transactions", "bulk insert", "scan, cached", "scan, cold"]
      .map((row) => timeAgainst(chromium, row, 1)),
  };
}

export function browserScenarios(quick: boolean): Scenario[] {
  return [
    small("entries", quick ? 200 : 5000),
    small("opfs", quick ? 200 : 5000),
    smallThroughView(quick ? 200 : 5000),
    streams((quick ? 16 : 256) * MiB),
    access("access-within-cache", (quick ? 8 : 32) * MiB, quick ? 1000 : 8000),
    access("access-beyond-cache", (quick ? 56 : 128) * MiB, quick ? 1000 : 8000),
    sqlite(quick ? 100 : 1000, quick ? 10_000 : 100_000),
  ];
}
