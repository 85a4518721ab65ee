/** Figures by row. They are milliseconds, unless the row's name ends in a unit in brackets. */
export type Figures = Record<string, number>;

/** One call of a function in workloads/, in a newly started process or browser. */
export interface Step {
  workload: string;
  name: string;
  options: object;
  /** The API that originfs and Chromium are driven through. */
  api: "opfs" | "entries" | "view";
  /** Whether to add the peak memory of the process. */
  memory?: boolean;
}

/** One of the things compared. */
export interface Side {
  name: string;
  durability: string;
  /** Starts afresh on the data in `folder`, runs the step and stops. */
  run(folder: string, step: Step): Promise<Figures>;
}

/** A number derived from medians, and the bound that it should keep, if any. */
export interface Target {
  label: string;
  /** `median` gives NaN for what was not measured. Its side is originfs unless another is named. */
  figure(median: (row: string, side?: Side) => number): number;
  unit: string;
  atMost?: number;
  atLeast?: number;
}

/** A workload, the sides that run it, and its targets. */
export interface Scenario {
  name: string;
  title: string;
  /** originfs comes first. */
  sides: Side[];
  /** Whether it takes minutes, and so has a single round. */
  isLong?: boolean;
  /** Makes what all rounds share, in `fixtures`. */
  prepare?(fixtures: string): Promise<void>;
  /** One round for one side, in an empty folder. */
  round(side: Side, folder: string, fixtures: string): Promise<Figures>;
  targets: Target[];
}

export const MiB = 1024 * 1024;

/** originfs should take at most `atMost` times as long as `side`. */
export function timeAgainst(side: Side, row: string, atMost: number): Target {
  return { label: `${row}: time over ${side.name}'s`, figure: (m) => m(row) / m(row, side), unit: "x", atMost };
}

/** originfs should be at least `atLeast` times as fast as `side`. */
export function speedAgainst(side: Side, row: string, atLeast: number): Target {
  return { label: `${row}: speed over ${side.name}'s`, figure: (m) => m(row, side) / m(row), unit: "x", atLeast };
}

/** How many times as long originfs takes as the least that its design allows. */
export function overFloor(floor: Side, row: string): Target {
  return { label: `${row}: time over the floor, ${floor.name}`, figure: (m) => m(row) / m(row, floor), unit: "x" };
}

/** One of originfs's rows, divided by another. */
export function rowRatio(row: string, base: string, bound: Pick<Target, "atMost" | "atLeast"> = {}): Target {
  return { label: `${row} / ${base}`, figure: (m) => m(row) / m(base), unit: "x", ...bound };
}

/** One of originfs's rows should be at most `atMost`. */
export function rowLimit(row: string, atMost: number): Target {
  const [, label, unit] = row.match(/^(.*) \[(.*)\]$/)!;
  return { label, figure: (m) => m(row), unit, atMost };
}

/** The same figures, with `prefix` before each row's name. */
export function prefixed(prefix: string, figures: Figures): Figures {
  return Object.fromEntries(Object.entries(figures).map(([row, value]) => [`${prefix}: ${row}`, value]));
}

/** Runs steps of one workload in turn, each on a fresh start, and merges their figures. */
export async function steps(side: Side, folder: string, common: Omit<Step, "name">, ...names: string[]) {
  const figures: Figures = {};
  for (const name of names) Object.assign(figures, await side.run(folder, { ...common, name }));
  return figures;
}
