// Checks and clears the folder that a store is mounted on.
import { readdirSync, readFileSync, realpathSync, statfsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { errorCode, Fault, quote } from "../lib/base/mod.ts";
import { findFusermount, fusermount } from "./fusermount.ts";

/** Our name in the table of mounts. */
export const SUBTYPE = "originfs";

/** The real path, or as near as can be had when the last step is missing or is a dead mount. */
export function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    const absolute = resolve(path);
    return join(realPathOf(dirname(absolute)), basename(absolute));
  }
}

/** Whether one of our mounts is on a real path, and whether its daemon is still there. */
function stateOf(directory: string): "none" | "live" | "stale" {
  const unescape = (field: string) =>
    field.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8)));
  const mounts = readFileSync("/proc/self/mounts", "utf8").split("\n").map((line) => line.split(" "));
  if (!mounts.some(([, point, type]) => type === `fuse.${SUBTYPE}` && unescape(point) === directory)) return "none";
  try {
    statfsSync(directory);
    return "live";
  } catch (error) {
    return /ENOTCONN|ECONNABORTED|not connected/.test(`${errorCode(error)} ${error}`) ? "stale" : "live";
  }
}

/**
 * Checks that `store` can be mounted on `given`, clearing a mount that a killed daemon left there. Returns its real
 * path.
 *
 * @throws {Fault} Saying what to do, if it cannot.
 */
export function prepareMountPoint(store: string, given: string): string {
  if (store === ":memory:") {
    throw new Fault(
      "bad-input",
      "A store in memory cannot be mounted, since the daemon is another process. Use a file.",
    );
  }
  findFusermount();
  const directory = realPathOf(given);
  const name = quote(given);
  if (realPathOf(store).startsWith(join(directory, "/"))) {
    throw new Fault(
      "bad-input",
      `The store ${quote(store)} lies inside the mount point ${name}. Keep it somewhere else.`,
    );
  }
  const state = stateOf(directory);
  if (state === "live") throw new Fault("exists", `A store is already mounted on ${name}. Run originfs unmount first.`);
  if (state === "stale") fusermount(["-uz", "--", directory]);
  const info = statSync(directory, { throwIfNoEntry: false });
  if (!info) throw new Fault("not-found", `The mount point ${name} does not exist. Create it with mkdir first.`);
  if (!info.isDirectory()) {
    throw new Fault("not-a-directory", `The mount point ${name} is a file. Give an empty folder.`);
  }
  if (readdirSync(directory).length > 0) {
    throw new Fault(
      "not-empty",
      `The mount point ${name} is not empty, and its files would be hidden. Give an empty folder.`,
    );
  }
  return directory;
}

/** @throws {Fault} If no store is mounted on `given`, or programs are still using it. */
export function removeMount(given: string): void {
  findFusermount();
  const directory = realPathOf(given);
  const state = stateOf(directory);
  if (state === "none") throw new Fault("not-found", `No store is mounted on ${quote(given)}`);
  try {
    fusermount([state === "stale" ? "-uz" : "-u", "--", directory]);
  } catch (cause) {
    if (!/busy/.test(`${cause}`)) throw cause;
    throw new Fault(
      "locked",
      `${quote(given)} is in use. Close its files, and leave it in any shell, then try again.`,
      { cause },
    );
  }
}
