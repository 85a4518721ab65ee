// Tests that need programs which a machine may lack.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The path of a program on the PATH, if it is there. */
export function which(program) {
  return process.env.PATH.split(delimiter).map((folder) => join(folder, program)).find(existsSync);
}

/** Whether this machine lacks a program, a path, a "$VARIABLE" or "root". */
export function lacks(need) {
  if (need === "root") return process.getuid?.() !== 0;
  if (need.startsWith("$")) return !process.env[need.slice(1)];
  return need.startsWith("/") ? !existsSync(need) : !which(need);
}

export const FUSE = ["fusermount3", "/dev/fuse", "timeout"];

/**
 * Like `Deno.test`, for a test that needs programs, paths, "$VARIABLES" or "root". Without them it fails in CI, and
 * elsewhere is skipped with a warning.
 */
export function testWith(needs, name, fn) {
  const missing = needs.filter(lacks);
  if (missing.length === 0) return Deno.test(name, fn);
  const message = `CANNOT RUN "${name}": it needs ${missing.join(", ")}`;
  console.warn(message);
  Deno.test({ name: message, ignore: !process.env.CI, fn: () => Promise.reject(new Error(message)) });
}

/** Like `Deno.test`, for a test of what only Deno has, such as its permissions. */
export function testOnDeno(name, fn) {
  Deno.test({ name, ignore: !process.versions.deno, fn });
}

/** The same for what only Node can judge. tests/project/node_test.js runs it. */
export function testOnNode(name, fn) {
  Deno.test({ name, ignore: !!process.versions.deno, fn });
}
