// Runs Node's own tests of node:fs, from a checkout of denoland/node_test or nodejs/node, with a view in its place:
//   deno run -A tests/conformance/suites/node_fs.js CHECKOUT [PATTERN] [--node=PROGRAM] [--package=BUILT_FOLDER]
//
// It takes every test/{parallel,sequential}/test-fs-* file but those of LEFT_OUT. A file that fails is run again on the
// real node:fs, and does not count if it fails there too. Nor does one that skips itself.
import { execFile } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { buildPackage } from "../../support/runtimes/node_build.js";

const LEFT_OUT = {
  "needs Node's internals": /--expose-internals|process\.binding\(/,
  // A view belongs to one thread, so the other would be testing the real disk.
  "starts a process or a thread": /child_process|spawnPromisified|new Worker\(/,
};
/** The suite looks at `localStorage`, which warns, and some tests allow no warning. */
const FLAGS = ["--no-experimental-webstorage"];
const TIMEOUT_MS = 30_000;

const { values: flags, positionals: [checkout, pattern = ""] } = parseArgs({
  allowPositionals: true,
  options: { node: { type: "string", default: "node" }, package: { type: "string" } },
});
if (!checkout) throw new Error("Name the folder of the suite");
const suite = fs.realpathSync(checkout);
const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "originfs-node-fs-")));
addEventListener("unload", () => fs.rmSync(scratch, { recursive: true }));
const built = resolve(flags.package ?? join(scratch, "package"));
if (!flags.package) buildPackage(built);

function runFile(file, source, onView) {
  const folder = fs.mkdtempSync(join(scratch, "run-"));
  const ownFlags = /^\/\/ Flags: (.*)/m.exec(source)?.[1].split(" ") ?? [];
  const swap = onView ? ["--require", join(import.meta.dirname, "node_fs_swap.cjs")] : [];
  const env = { ...process.env, NODE_TEST_DIR: folder, NODE_SKIP_FLAG_CHECK: "1", SUITE: suite, PACKAGE: built };
  // Colours are part of the messages that some tests expect.
  delete env.NO_COLOR;
  // A view's working directory is its root.
  const options = { cwd: onView ? "/" : suite, env, timeout: TIMEOUT_MS, killSignal: "SIGKILL" };
  return new Promise((done) => {
    execFile(flags.node, [...FLAGS, ...ownFlags, ...swap, file], options, (error, stdout, stderr) => {
      done({ hasFailed: !!error, isSkipped: /^1\.\.0 # Skipped/m.test(stdout), output: `${stderr}${stdout}` });
    });
  });
}

async function outcomeOf(file) {
  const source = fs.readFileSync(file, "utf8");
  const reason = Object.keys(LEFT_OUT).find((name) => LEFT_OUT[name].test(source));
  if (reason) return reason;
  const { hasFailed, isSkipped, output } = await runFile(file, source, true);
  if (!hasFailed) return isSkipped ? "skips itself" : "passes";
  if ((await runFile(file, source, false)).hasFailed) return "fails on node:fs too";
  const lines = output.split("\n").filter((line) =>
    line.trim() && !/^[✔▶ℹ]|^\s+(✔|at .*node:)|^node:|^Node/.test(line)
  );
  console.log(`FAILED ${basename(file)}\n${lines.slice(0, 16).map((line) => `  ${line.slice(0, 160)}`).join("\n")}`);
  return "fails";
}

const waiting = fs.globSync("test/{parallel,sequential}/test-fs-*.{js,mjs}", { cwd: suite })
  .filter((name) => new RegExp(pattern).test(name)).sort().values();
const outcomes = { passes: [], fails: [] };
async function takeFiles() {
  for (const name of waiting) {
    const outcome = await outcomeOf(join(suite, name));
    (outcomes[outcome] ??= []).push(basename(name));
  }
}
await Promise.all([takeFiles(), takeFiles()]);

const { passes, ...others } = outcomes;
for (const [outcome, names] of Object.entries(others)) console.log(`${outcome} (${names.length}): ${names.join(" ")}`);
console.log(`${passes.length} of ${passes.length + others.fails.length} pass`);
