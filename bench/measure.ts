import { join } from "node:path";
import type { Scenario, Side, Target } from "./scenario.ts";
import { median } from "./workloads/timing.js";

/** One side's results in one row. */
export interface Cell {
  median: number;
  min: number;
  max: number;
  samples: number[];
}

/** What a scenario came to. */
export interface Result {
  name: string;
  title: string;
  rounds: number;
  sides: string[];
  rows: { name: string; unit: string; cells: Record<string, Cell> }[];
  /** `met` is null where there is no bound, or no figure. */
  targets: (Omit<Target, "figure"> & { figure: number; met: boolean | null })[];
  /** Why a side could not run. */
  failures: Record<string, string>;
}

type Samples = Map<string, Map<Side, number[]>>;

async function runRounds(scenario: Scenario, wanted: number, scratch: string, failures: Result["failures"]) {
  const samples: Samples = new Map();
  const fixtures = join(scratch, "fixtures");
  const folder = join(scratch, "side");
  const { sides } = scenario;
  let rounds = 0;
  Deno.mkdirSync(fixtures);
  try {
    await scenario.prepare?.(fixtures);
  } catch (error) {
    for (const side of sides) failures[side.name] = (error as Error).message.trim();
    return { samples, rounds };
  }

  do {
    // The sides take turns, and each round starts with another, so that none always follows the same one.
    for (const side of sides.map((_, i) => sides[(i + rounds) % sides.length])) {
      if (side.name in failures) continue;
      Deno.mkdirSync(folder);
      try {
        for (const [row, value] of Object.entries(await scenario.round(side, folder, fixtures))) {
          const bySide = samples.get(row) ?? new Map();
          samples.set(row, bySide.set(side, [...bySide.get(side) ?? [], value]));
        }
      } catch (error) {
        failures[side.name] = (error as Error).message.trim();
        for (const bySide of samples.values()) bySide.delete(side);
      }
      Deno.removeSync(folder, { recursive: true });
    }
  } while (++rounds < wanted);
  return { samples, rounds };
}

function summarize(row: string, bySide: Map<Side, number[]>): Result["rows"][number] {
  const [, name, unit = "ms"] = row.match(/^(.*?)(?: \[(.*)\])?$/)!;
  const cells = [...bySide].map(([side, samples]) => [
    side.name,
    { median: median(samples), min: Math.min(...samples), max: Math.max(...samples), samples },
  ]);
  return { name, unit, cells: Object.fromEntries(cells) };
}

function judge(scenario: Scenario, samples: Samples, target: Target): Result["targets"][number] {
  const figure = target.figure((row, side = scenario.sides[0]) => median(samples.get(row)?.get(side) ?? [NaN]));
  const { atMost = Infinity, atLeast = -Infinity } = target;
  const judged = !Number.isNaN(figure) && (target.atMost ?? target.atLeast) !== undefined;
  return { ...target, figure, met: judged ? atLeast <= figure && figure <= atMost : null };
}

/** Runs a scenario in a temporary folder, for the number of rounds that is `wanted`. */
export async function measure(scenario: Scenario, wanted: number): Promise<Result> {
  const scratch = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "originfs-bench-" }));
  try {
    const failures = {};
    const { samples, rounds } = await runRounds(scenario, wanted, scratch, failures);
    return {
      name: scenario.name,
      title: scenario.title,
      rounds,
      sides: scenario.sides.map(({ name }) => name),
      rows: [...samples].map(([row, bySide]) => summarize(row, bySide)),
      targets: scenario.targets.map((target) => judge(scenario, samples, target)),
      failures,
    };
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
}
