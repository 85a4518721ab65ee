// Runs the tests: those named, or all but the slow ones, or with --all every one. Where it can, it does so in a private
// mount namespace, so that no mount that a test makes is seen by the rest of the machine or outlives the run.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { markerOf, testFiles } from "../tests/support/runtimes/test_files.js";

const forDeno = Deno.args.filter((arg) => arg !== "--all");
const namesTests = forDeno.some((arg) => existsSync(arg));
const isQuickRun = !namesTests && !Deno.args.includes("--all");
const leftOut = isQuickRun ? testFiles().filter((file: string) => markerOf(file, "Slow")) : [];

const command = [Deno.execPath(), "test", "-A", "--no-check", ...forDeno];
if (isQuickRun) command.push(`--ignore=${["**/node_modules", ...leftOut].join()}`);
if (!namesTests) command.push("tests");

const inPrivateNamespace = ["--mount", "--propagation", "private"];
const canUnshare = Deno.build.os === "linux" && spawnSync("unshare", [...inPrivateNamespace, "true"]).status === 0;
if (canUnshare) command.unshift("unshare", ...inPrivateNamespace);

// The first test that needs the package builds it here, for all the others.
const folder = Deno.makeTempDirSync({ prefix: "originfs-run-" });
const env = { ...process.env, ORIGINFS_TEST_RUN: folder };
const { status } = spawnSync(command[0], command.slice(1), { stdio: "inherit", env });
Deno.removeSync(folder, { recursive: true });

if (isQuickRun) console.log(`${leftOut.length} slow files of tests were left out. To run them too: npm test -- --all`);
Deno.exit(status ?? 1);
