// The workloads behind the promises that one origin makes to the others.
import { rowLimit, rowRatio, type Scenario, steps } from "../scenario.ts";
import { unopened } from "../sides.ts";

const common = { workload: "neighbours", api: "opfs" } as const;

function writeLock(count: number): Scenario {
  const rows = ["copy a tree", "move it to another bucket", "empty a root", "clear the origin"];
  return {
    name: "write-lock",
    title: `the longest hold of the write lock, with a tree of ${count} files and ${count / 8} buckets`,
    sides: [unopened],
    round: (side, folder) => steps(side, folder, { ...common, options: { count } }, "locks"),
    targets: rows.map((row) => rowLimit(`${row} [ms]`, 50)),
  };
}

function openAtOnce(count: number): Scenario {
  const rows = ["saves", "streams", "handles", "observers"];
  return {
    name: "open-at-once",
    title: `${count} and ${10 * count} things open at once`,
    sides: [unopened],
    round: (side, folder) => steps(side, folder, { ...common, options: { count } }, "growth"),
    targets: rows.map((row) => rowRatio(`many ${row}`, `few ${row}`, { atMost: 13 })),
  };
}

export function neighbourScenarios(quick: boolean): Scenario[] {
  return [writeLock(quick ? 4000 : 40_000), openAtOnce(quick ? 100 : 1000)];
}
