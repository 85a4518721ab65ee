// The workloads in which originfs is compared with itself, or with a fixed bound.
import { join } from "node:path";

import { MiB, prefixed, rowLimit, rowRatio, type Scenario, type Side, steps } from "../scenario.ts";
import { bare, originfs, unopened } from "../sides.ts";

const MEMORY = "peak memory [MiB]";
const MEMORY_LIMIT = 150;
const alone = { sides: [originfs] };

/** The bytes of a closed store, with any side files. */
const sizeOf = (folder: string) =>
  [...Deno.readDirSync(folder)].reduce((sum, { name }) => sum + Deno.statSync(join(folder, name)).size, 0);

const inside = (folder: string) => Deno.makeTempDirSync({ dir: folder });

function copy(size: number): Scenario {
  const common = { workload: "large", api: "entries", options: { size } } as const;
  return {
    ...alone,
    name: "copy",
    title: `copyTo of a ${size / MiB} MiB file`,
    async round(side, folder) {
      const { write } = await steps(side, folder, common, "write");
      const before = sizeOf(folder);
      const { copy } = await steps(side, folder, common, "copy");
      return { write, copy, "growth of the store [%]": 100 * (sizeOf(folder) / before - 1) };
    },
    targets: [rowRatio("write", "copy", { atLeast: 20 }), rowLimit("growth of the store [%]", 1)],
  };
}

function move(count: number): Scenario {
  return {
    ...alone,
    name: "move",
    title: `moveTo of a tree of ${count} entries`,
    round: (side, folder) =>
      steps(side, folder, { workload: "move", api: "entries", options: { count } }, "build", "move"),
    targets: [rowRatio("the tree", "one file", { atMost: 5 })],
  };
}

function pauses(size: number, count: number): Scenario {
  const rows = [
    "write a large file",
    "read it",
    "remove it",
    "copy a tree",
    "remove the tree",
    "move it to another sandbox",
  ];
  return {
    ...alone,
    name: "pauses",
    title: `the longest pause of the event loop, with a file of ${size / MiB} MiB and a tree of ${count} entries`,
    round: (side, folder) =>
      steps(side, folder, { workload: "pauses", api: "opfs", options: { size, count } }, "build", "watch"),
    targets: rows.map((row) => rowLimit(`${row} [ms]`, 50)),
  };
}

function manyFiles(count: number): Scenario {
  const common = { workload: "small", api: "opfs", options: { count }, memory: true } as const;
  return {
    name: `memory-${count}`,
    title: `${count} files of 1 KiB are created, listed and read`,
    sides: [originfs, bare],
    isLong: true,
    round: (side, folder) => steps(side, folder, common, "create"),
    targets: [rowLimit(MEMORY, MEMORY_LIMIT)],
  };
}

/** Runs a workload at one and at ten times its size. */
function scale(name: string, title: string, workload: string, names: string[], options: (times: number) => object) {
  async function at(side: Side, folder: string, times: number) {
    let total = 0;
    let peak = 0;
    for (const name of names) {
      const step = { workload, name, api: "opfs", options: options(times), memory: true } as const;
      const { [MEMORY]: memory, ...phases } = await side.run(folder, step);
      total += Object.values(phases).reduce((a, b) => a + b);
      peak = Math.max(peak, memory);
    }
    return prefixed(`${times}x`, { "all phases": total, [MEMORY]: peak });
  }
  return {
    ...alone,
    name,
    title,
    isLong: workload === "small",
    round: async (side, folder) => ({ ...await at(side, inside(folder), 1), ...await at(side, inside(folder), 10) }),
    targets: [rowRatio("10x: all phases", "1x: all phases", { atMost: 12 }), rowLimit(`10x: ${MEMORY}`, MEMORY_LIMIT)],
  } satisfies Scenario;
}

function storeSize(count: number, size: number): Scenario {
  async function bytesAfter(side: Side, folder: string, workload: string, name: string) {
    await side.run(folder, { workload, name, api: "opfs", options: { count, size } });
    return sizeOf(folder);
  }
  return {
    ...alone,
    name: "store-size",
    title: `the store's size over its content's, for ${count} files of 1 KiB and for one of ${size / MiB} MiB`,
    round: async (side, folder) => ({
      "small files [x]": await bytesAfter(side, inside(folder), "small", "create") / (count * 1024),
      "large file [x]": await bytesAfter(side, inside(folder), "large", "write") / size,
    }),
    targets: [rowLimit("small files [x]", 2), rowLimit("large file [x]", 1.05)],
  };
}

function origins(many: number): Scenario {
  const step = (name: string, count: number) =>
    ({ workload: "origins", name, api: "opfs", options: { count } }) as const;
  return {
    name: "origins",
    title: `a store with ${many} origins, against one with 10`,
    sides: [unopened],
    async prepare(fixtures) {
      for (const count of [10, many]) {
        Deno.mkdirSync(join(fixtures, `${count}`));
        await unopened.run(join(fixtures, `${count}`), step("build", count));
      }
    },
    async round(side, folder, fixtures) {
      const figures = {};
      for (const count of [10, many]) {
        const own = inside(folder);
        Deno.copyFileSync(join(fixtures, `${count}`, "store.db"), join(own, "store.db"));
        Object.assign(figures, prefixed(`${count}`, await side.run(own, step("measure", count))));
      }
      return figures;
    },
    targets: ["open", "estimate", "a write that evicts"].map((row) => rowRatio(`${many}: ${row}`, `10: ${row}`)),
  };
}

function urlMemory(size: number): Scenario {
  return {
    ...alone,
    name: "url-memory",
    title: `${size / MiB} MiB written in pieces with FileWriter, and streamed back by URL`,
    round: (side, folder) =>
      steps(side, folder, { workload: "large", api: "entries", options: { size }, memory: true }, "throughUrl"),
    targets: [rowLimit(MEMORY, MEMORY_LIMIT)],
  };
}

export function storeScenarios(quick: boolean): Scenario[] {
  const large = (quick ? 32 : 256) * MiB;
  const count = quick ? 100 : 2500;
  const size = (quick ? 4 : 32) * MiB;
  return [
    copy(large),
    move(quick ? 5000 : 50_000),
    pauses(large, quick ? 2000 : 50_000),
    manyFiles(quick ? 1000 : 25_000),
    manyFiles(quick ? 2000 : 200_000),
    scale(
      "scale-entries",
      `${count} files of 1 KiB, and ten times as many`,
      "small",
      ["create", "consume"],
      (times) => ({
        count: count * times,
      }),
    ),
    scale(
      "scale-size",
      `a file of ${size / MiB} MiB, and one ten times as long`,
      "large",
      ["write", "read"],
      (times) => ({
        size: size * times,
      }),
    ),
    storeSize(quick ? 1000 : 5000, large),
    origins(quick ? 1000 : 10_000),
    urlMemory(large),
  ];
}
