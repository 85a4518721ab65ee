// The files of tests, and what each says about where it runs.
import fs from "node:fs";
import { join } from "node:path";
import { PROJECT } from "../stores.js";

/** The files in a folder of the project at any depth, by their paths in the project. */
export function filesUnder(folder) {
  const paths = fs.readdirSync(PROJECT + folder, { recursive: true }).map((name) => join(folder, name));
  return paths.filter((path) => !path.includes("node_modules") && fs.statSync(PROJECT + path).isFile()).sort();
}

/** Every file that `deno test` would run. */
export function testFiles() {
  return filesUnder("tests").filter((path) => /[/_.]test\.(m?[jt]s|[jt]sx)$/.test(path));
}

/** The reason that a line such as "// Deno only: REASON" gives, in the comment with which a source begins. */
export function markerIn(source, marker) {
  const [comment] = source.match(/^(\/\/.*\n)*/);
  const line = comment.split("\n").find((line) => line.startsWith(`// ${marker}`));
  if (line === undefined) return undefined;
  const reason = line.match(/: (\S+ \S.*)/)?.[1];
  if (!reason) throw new Error(`"${line}" has to say why, after a colon`);
  return reason;
}

/** The same, for a file of the project. */
export function markerOf(path, marker) {
  return markerIn(fs.readFileSync(PROJECT + path, "utf8"), marker);
}
