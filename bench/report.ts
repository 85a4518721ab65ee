import type { Cell, Result } from "./measure.ts";

const digits = (value: number) => Math.abs(value) >= 100 ? value.toFixed(0) : `${Number(value.toPrecision(3))}`;
const amount = (value: number, unit: string) => `${digits(value)}${unit.length > 1 ? " " : ""}${unit}`;

function table(lines: string[][]): string[] {
  const width = (column: number) => Math.max(...lines.map((line) => line[column].length));
  return lines.map((line) => `  ${line.map((text, column) => text.padEnd(width(column))).join("   ")}`.trimEnd());
}

function cellText(cell: Cell | undefined, own: Cell | undefined, unit: string): string {
  if (!cell) return "-";
  const spread = cell.max > cell.min ? ` (${digits(cell.min)}-${digits(cell.max)})` : "";
  const ratio = own && own !== cell ? ` ${amount(cell.median / own.median, "x")}` : "";
  return amount(cell.median, unit) + spread + ratio;
}

function targetLine({ label, figure, unit, atMost, atLeast, met }: Result["targets"][number]): string[] {
  const limit = atMost ?? atLeast;
  const bound = limit === undefined ? "" : `at ${atMost === undefined ? "least" : "most"} ${amount(limit, unit)}`;
  if (Number.isNaN(figure)) return ["NOT MEASURED", label, "-", bound];
  return [met === null ? "" : met ? "met" : "MISSED", label, amount(figure, unit), bound];
}

/** One scenario's table, targets and failures. */
export function formatResult({ name, title, rounds, sides, rows, targets, failures }: Result): string {
  const body = rows.map(({ name, unit, cells }) => [
    name,
    ...sides.map((side) => side in failures ? "FAILED" : cellText(cells[side], cells[sides[0]], unit)),
  ]);
  return [
    `\n${name}: ${title} (${rounds} ${rounds === 1 ? "round" : "rounds"})`,
    ...table([["", ...sides], ...body]),
    ...table(targets.map(targetLine)),
    ...Object.entries(failures).map(([side, reason]) => `  !!! ${side} COULD NOT RUN: ${reason}`),
  ].join("\n");
}

/** The count of targets met, and every failure again. */
export function formatSummary(results: Result[]): string {
  const targets = results.flatMap(({ targets }) => targets);
  const met = targets.filter(({ met }) => met).length;
  const missed = targets.filter(({ met }) => met === false).length;
  const unmeasured = targets.filter(({ figure }) => Number.isNaN(figure)).length;
  return [
    `\nTargets: ${met} met, ${missed} missed, ${unmeasured} not measured.`,
    ...results.flatMap(({ name, failures }) =>
      Object.keys(failures).map((side) => `!!! ${side} COULD NOT RUN ${name}`)
    ),
  ].join("\n");
}
