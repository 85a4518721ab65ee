// For the scenarios that measure whole processes with the npm package.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { output } from "./sides.ts";

export const inProject = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Node reads the certificates that this variable names as it starts, which would make every script look alike. */
export const NODE = ["env", "-u", "NODE_EXTRA_CA_CERTS", "node"];

/** Runs a program of Node as often as it takes to settle the package's code cache. */
export function warmUp(...args: string[]): void {
  for (let run = 0; run < 3; run++) output([...NODE, ...args]);
}

export async function buildPackage(folder: string): Promise<void> {
  output([Deno.execPath(), "run", "-A", inProject("scripts/build_npm.ts"), folder]);
  await Deno.symlink(inProject("node_modules"), join(folder, "node_modules"));
}
