// Runs the tests: those named, or all but the slow ones, or with --all every one. Where it can, it does so in a private
// mount namespace, so that no mount that a test makes is seen by the rest of the machine or outlives the run.
import { spawnSync } from "node:child_process";
import { markerOf, testFiles } from "../tests/support/runtimes/test_files.js";

const wantsAll = Deno.args.includes("--all");
const given = Deno.args.filter((arg) => arg !== "--all");
const isQuickRun = !wantsAll && !given.some((arg) => /^(\.[/\\])?tests\b|[/\\]tests[/\\]/.test(arg));
const slow = isQuickRun ? testFiles().filter((file: string) => markerOf(file, "Slow")) : [];

const unshare = ["unshare", "--mount", "--propagation", "private"];
const isolated = Deno.build.os === "linux" && spawnSync(unshare[0], [...unshare.slice(1), "true"]).status === 0;
const tests = isQuickRun || wantsAll ? [...given, "tests"] : given;
if (isQuickRun) tests.unshift(`--ignore=${["**/node_modules", ...slow].join()}`);
const [program, ...args] = [...isolated ? unshare : [], Deno.execPath(), "test", "-A", "--no-check", ...tests];

// The first test that needs the package builds it here, for all the others.
const folder = Deno.makeTempDirSync({ prefix: "originfs-run-" });
const { status } = spawnSync(program, args, { stdio: "inherit", env: { ...process.env, ORIGINFS_TEST_RUN: folder } });
Deno.removeSync(folder, { recursive: true });
if (isQuickRun) console.log(`${slow.length} slow files of tests were left out. To run them too: npm test -- --all`);
Deno.exit(status ?? 1);
