// Importing a large profile, against the time that Chromium took to write it.
import { join } from "node:path";
import { buildPackage, inProject, NODE } from "../built_package.ts";
import { chromiumWith } from "../chromium.ts";
import { type Figures, MiB, prefixed, rowLimit, rowRatio, type Scenario, type Side } from "../scenario.ts";
import { output, unopened } from "../sides.ts";

const LAYOUTS = { leveldb: [], sqlite: ["--enable-features=IdbSqliteBackingStore"] };
const RECORD_BYTES = Math.ceil(500 * MiB / 200_000);

async function writeAndImport(browser: Side, folder: string, count: number): Promise<Figures> {
  const common = { workload: "profile", api: "opfs", options: { count, bytes: RECORD_BYTES } } as const;
  return {
    ...await browser.run(join(folder, "profile"), { ...common, name: "write" }),
    ...await unopened.run(folder, { ...common, name: "importProfile", memory: true }),
    ...await unopened.run(folder, { ...common, name: "verify" }),
  };
}

/** The same import by the package's command, on Node. */
function importByCommand(folder: string, fixtures: string): Figures {
  const command = [join(fixtures, "package/cli.js"), "import", join(folder, "command.db"), join(folder, "profile")];
  const start = performance.now();
  const printed = output([...NODE, "--import", inProject("bench/print_peak_memory.js"), ...command]);
  return { import: performance.now() - start, "peak memory [MiB]": Number(printed.trim().split("\n").at(-1)) };
}

export function profileScenarios(quick: boolean): Scenario[] {
  const count = quick ? 20_000 : 200_000;
  return Object.entries(LAYOUTS).map(([layout, switches]) => ({
    name: `profile-${layout}`,
    title: `import a profile of ${count} records and ${
      Math.round(count * RECORD_BYTES / MiB)
    } MiB, and a tenth of that`,
    sides: [unopened],
    isLong: true,
    prepare: (fixtures) => buildPackage(join(fixtures, "package")),
    round: async (_side, folder, fixtures) => ({
      ...prefixed("a tenth", await writeAndImport(chromiumWith(...switches), join(folder, "tenth"), count / 10)),
      ...await writeAndImport(chromiumWith(...switches), join(folder, "all"), count),
      ...prefixed("the command on Node", importByCommand(join(folder, "all"), fixtures)),
    }),
    targets: [
      rowRatio("import", "Chromium writes", { atMost: 1 }),
      rowLimit("peak memory [MiB]", 200),
      rowRatio("the command on Node: import", "Chromium writes", { atMost: 1 }),
      rowLimit("the command on Node: peak memory [MiB]", 200),
      rowRatio("import", "a tenth: import", { atMost: 12 }),
    ],
  }));
}
