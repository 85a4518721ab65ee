// What an agent's host does with a repository of many small files, against `cp -r` of it.
import { rowRatio, type Scenario, steps } from "../scenario.ts";
import { unopened } from "../sides.ts";

export function repositoryScenario(quick: boolean): Scenario {
  const count = quick ? 2000 : 20_000;
  return {
    name: "repository",
    title: `${count} small files, of which ten change`,
    sides: [unopened],
    round: (side, folder) => steps(side, folder, { workload: "repository", api: "opfs", options: { count } }, "work"),
    targets: [
      rowRatio("import", "cp -r", { atMost: 3 }),
      ...["checkpoint", "diff", "apply"].map((row) => rowRatio(row, "cp -r", { atMost: 0.1 })),
    ],
  };
}
