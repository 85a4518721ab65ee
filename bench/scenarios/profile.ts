// Importing a large profile, against the time that Chromium took to write it.
import { join } from "node:path";
import { chromiumWith } from "../chromium.ts";
import { type Figures, MiB, prefixed, rowLimit, rowRatio, type Scenario, type Side } from "../scenario.ts";
import { unopened } from "../sides.ts";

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

export function profileScenarios(quick: boolean): Scenario[] {
  const count = quick ? 20_000 : 200_000;
  return Object.entries(LAYOUTS).map(([layout, switches]) => ({
    name: `profile-${layout}`,
    title: `import a profile of ${count} records and ${
      Math.round(count * RECORD_BYTES / MiB)
    } MiB, and a tenth of that`,
    sides: [unopened],
    isLong: true,
    round: async (_side, folder) => ({
      ...prefixed("a tenth", await writeAndImport(chromiumWith(...switches), join(folder, "tenth"), count / 10)),
      ...await writeAndImport(chromiumWith(...switches), join(folder, "all"), count),
    }),
    targets: [
      rowRatio("import", "Chromium writes", { atMost: 1 }),
      rowLimit("peak memory [MiB]", 200),
      rowRatio("import", "a tenth: import", { atMost: 12 }),
    ],
  }));
}
