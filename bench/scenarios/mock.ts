// Test suites on Dexie, with originfs in the place of fake-indexeddb.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildPackage, inProject, NODE, warmUp } from "../built_package.ts";
import type { Figures, Scenario, Side, Target } from "../scenario.ts";
import { output } from "../sides.ts";

/** The most CPU time that each workload may take, over the mock's. */
const BOUNDS = { "one test": 1.25, "40 tests": 1, "3,000 small transactions": 1, "200 connections left open": 1 };

/** `moduleIn` gives the module that sets a process up, from the folder of the built package. */
function setUpWith(name: string, moduleIn: (folder: string) => string): Side {
  return {
    name,
    durability: "in memory",
    run(folder, { workload }) {
      const time = output([...NODE, inProject("bench/dexie_suite.js"), moduleIn(folder), workload]);
      return Promise.resolve({ [workload]: Number(time) });
    },
  };
}

const ours = ["browser", "fake-indexeddb-auto"].map((entry) =>
  setUpWith(`originfs ${entry}`, (folder) => pathToFileURL(join(folder, `${entry}.js`)).href)
);
const mock = setUpWith("fake-indexeddb's own", () => "fake-indexeddb/auto");

function targetsOf(side: Side): Target[] {
  return Object.entries(BOUNDS).map(([row, atMost]) => ({
    label: `${row}, ${side.name}: CPU over the mock's`,
    figure: (median) => median(row, side) / median(row, mock),
    unit: "x",
    atMost,
  }));
}

export const mockScenario: Scenario = {
  name: "mock",
  title: "the CPU time of a whole process of Node that runs tests on Dexie",
  sides: [...ours, mock],
  async prepare(fixtures) {
    await buildPackage(join(fixtures, "package"));
    warmUp(inProject("bench/dexie_suite.js"), pathToFileURL(join(fixtures, "package/browser.js")).href, "one test");
  },
  async round(side, _folder, fixtures) {
    const figures: Figures = {};
    for (const workload of Object.keys(BOUNDS)) {
      const step = { workload, name: workload, api: "opfs", options: {} } as const;
      Object.assign(figures, await side.run(join(fixtures, "package"), step));
    }
    return figures;
  },
  targets: ours.flatMap(targetsOf),
};
