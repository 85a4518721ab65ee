// Prints lib/files/names/fold_tables.ts from the Unicode Character Database 15.0 (Debian's unicode-data):
//   deno run -R scripts/fold_tables.ts FOLDER
// The tables are part of the store's format, so another Unicode version needs a migration.
const rows = (name: string): string[][] =>
  Deno.readTextFileSync(`${Deno.args[0]}/${name}`).split("\n")
    .filter((line) => /^[0-9A-F]/.test(line))
    .map((line) => line.split(";").map((field) => field.trim()));

const normalizing: [number, number][] = [];
for (const [hex, , , combiningClass, , decomposition] of rows("UnicodeData.txt")) {
  const code = parseInt(hex, 16);
  const isHangul = code === 0xac00;
  if (!isHangul && combiningClass === "0" && !/^[0-9A-F]/.test(decomposition)) continue;
  if (normalizing.at(-1)?.[1] === code - 1) normalizing.at(-1)![1] = code;
  else normalizing.push([code, isHangul ? 0xd7a3 : code]);
}

const runs: [first: number, last: number, step: number, offset: number][] = [];
for (const [from, status, to] of rows("CaseFolding.txt")) {
  if (status !== "C" && status !== "S") continue;
  const code = parseInt(from, 16);
  const offset = parseInt(to, 16) - code;
  const run = runs.at(-1);
  const step = run ? code - run[1] : 0;
  if (run && run[3] === offset && (run[0] === run[1] ? step <= 2 : step === run[2])) [run[1], run[2]] = [code, step];
  else runs.push([code, code, 1, offset]);
}

const wrapped = (items: number[][]): string =>
  items.map((item) => item.map((n) => n.toString(16)).join(",")).join(" ").replace(/(.{1,116})(?: |$)/g, "$1\n");

console.log(
  `// Made by scripts/fold_tables.ts from the Unicode Character Database 15.0, © Unicode, Inc. (Unicode License).
// Part of the store's format: never change these without a migration. Numbers are hexadecimal.

/** The code points that have a canonical decomposition or a combining class, as first,last. */
export const NORMALIZING = \`
${wrapped(normalizing)}\`;

/** Simple case folding, as first,last,step,offset. */
export const CASE_RUNS = \`
${wrapped(runs)}\`;`,
);
