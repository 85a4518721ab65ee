// How long a program takes to its first read, with the built package.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildPackage, inProject, NODE, warmUp } from "../built_package.ts";
import { type Figures, rowRatio, type Scenario } from "../scenario.ts";
import { originfs, output } from "../sides.ts";
import { checkEqual, content } from "../workloads/content.js";
import { typicalTime } from "../workloads/timing.js";

const RUNTIMES = {
  Node: NODE,
  "Node without the code cache": NODE.toSpliced(-1, 0, "NODE_DISABLE_COMPILE_CACHE=1"),
  Deno: [Deno.execPath(), "run", "-A"],
};

function argumentsIn(fixtures: string): string[] {
  return [pathToFileURL(join(fixtures, "package/index.js")).href, join(fixtures, "store.db")];
}

export const startupScenario: Scenario = {
  name: "startup",
  title: "import the built package, open a store and read one file, as a whole process",
  sides: [originfs],
  async prepare(fixtures) {
    await buildPackage(join(fixtures, "package"));
    await Deno.writeTextFile(join(fixtures, "empty.mjs"), "");
    await originfs.run(fixtures, { workload: "small", name: "create", api: "opfs", options: { count: 1 } });
    warmUp(inProject("bench/first_read.js"), ...argumentsIn(fixtures));
  },
  async round(_side, _folder, fixtures) {
    const args = argumentsIn(fixtures);
    const figures: Figures = {};
    for (const [runtime, command] of Object.entries(RUNTIMES)) {
      const timeOf = (script: string, expected: string) =>
        typicalTime(5, () => checkEqual("The output", output([...command, script, ...args]).trim(), expected));
      figures[`${runtime}: empty script`] = await timeOf(join(fixtures, "empty.mjs"), "");
      figures[`${runtime}: bare SQL`] = await timeOf(inProject("bench/first_read_bare.js"), content(0, 1024).join());
      figures[`${runtime}: first read`] = await timeOf(inProject("bench/first_read.js"), content(0, 1024).join());
    }
    return figures;
  },
  targets: Object.keys(RUNTIMES).flatMap((runtime) => [
    rowRatio(`${runtime}: first read`, `${runtime}: empty script`, { atMost: 2 }),
    rowRatio(`${runtime}: first read`, `${runtime}: bare SQL`),
  ]),
};
