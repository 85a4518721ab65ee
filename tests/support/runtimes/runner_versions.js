// Installs the test runners of tests/runners/versions in the user's cache. As a program, it installs them all.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { output } from "../processes.js";
import { PROJECT } from "../stores.js";

const VERSIONS = `${PROJECT}tests/runners/versions`;
const MANIFESTS = ["package.json", "package-lock.json"];

export const RUNNERS = fs.readdirSync(VERSIONS).sort();

/** The node_modules of a runner. A lock file is installed once, however many checkouts have it. */
export function installRunner(name) {
  const hash = createHash("sha256").update(fs.readFileSync(join(VERSIONS, name, "package-lock.json"))).digest("hex");
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "originfs-test-runners");
  const folder = join(cache, `${name}-${hash.slice(0, 12)}`);
  if (!fs.existsSync(folder)) install(name, folder);
  return join(folder, "node_modules");
}

function install(name, folder) {
  const draft = `${folder}-${crypto.randomUUID()}`;
  try {
    for (const file of MANIFESTS) fs.cpSync(join(VERSIONS, name, file), join(draft, file));
    const args = ["ci", `--prefix=${draft}`, "--include=dev", "--ignore-scripts", "--no-audit", "--loglevel=error"];
    output("npm", args, { cwd: draft, timeout: 600_000 });
    // Another run may have finished first.
    if (!fs.existsSync(folder)) fs.renameSync(draft, folder);
  } catch (cause) {
    throw new Error(`CANNOT RUN ${name}: it could not be installed`, { cause });
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

if (import.meta.main) RUNNERS.forEach(installRunner);
