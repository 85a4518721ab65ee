// When two portable names are one.
import { CASE_RUNS, NORMALIZING } from "./fold_tables.ts";

let tables: { cases: Map<number, number>; normalizing: RegExp } | undefined;

const parse = (table: string): number[][] =>
  table.trim().split(/\s+/).map((item) => item.split(",").map((hex) => parseInt(hex, 16)));

function loadTables(): NonNullable<typeof tables> {
  const cases = new Map<number, number>();
  for (const [first, last, step, offset] of parse(CASE_RUNS)) {
    for (let code = first; code <= last; code += step) cases.set(code, code + offset);
  }
  const ranges = parse(NORMALIZING).map((range) => range.map((code) => `\\u{${code.toString(16)}}`).join("-"));
  return { cases, normalizing: new RegExp(`[${ranges.join("")}]+`, "gu") };
}

/**
 * The key under which portable names that differ only in case or in the composition of accents are one:
 * NFD(simple case folding(NFD(name))), as of Unicode 15.0.
 *
 * The key is stored, so it must not follow the runtime's Unicode version. Case comes from a frozen table, and the
 * runtime normalizes only characters that 15.0 knew, whose normal forms Unicode promises never to change.
 */
export function fold(name: string): string {
  if (/^[ -~]*$/.test(name)) return name.toLowerCase();
  const { cases, normalizing } = tables ??= loadTables();
  const decompose = (text: string) => text.replace(normalizing, (run) => run.normalize("NFD"));
  let folded = "";
  for (const character of decompose(name)) {
    const code = cases.get(character.codePointAt(0)!);
    folded += code === undefined ? character : String.fromCodePoint(code);
  }
  return decompose(folded);
}
