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
  const fail = () => Promise.reject(new Error(message));
  Deno.test({ name: message, ignore: !process.env.CI, reason: message, fn: fail });
}

export function testOnlyIf(runsHere, reason, name, fn) {
  if (typeof fn !== "function" || !reason) throw new TypeError(`Give a reason, a name and a function for "${reason}"`);
  Deno.test({ name, ignore: !runsHere, reason, fn });
}

/** Like `Deno.test`, for a test that cannot run on Node. `reason` says why, such as "it tests Deno's permissions". */
export function testOnDeno(reason, name, fn) {
  testOnlyIf(!!process.versions.deno, reason, name, fn);
}

/** The same for what only Node can judge. tests/project/node_test.js runs it. */
export function testOnNode(reason, name, fn) {
  testOnlyIf(!process.versions.deno, reason, name, fn);
}
