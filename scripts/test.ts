// Runs the tests: those named, or all. Where it can, it does so in a private mount namespace, so that no mount that a
// test makes is seen by the rest of the machine or outlives the run.
import { spawnSync } from "node:child_process";

const unshare = ["unshare", "--mount", "--propagation", "private"];
const isolated = Deno.build.os === "linux" && spawnSync(unshare[0], [...unshare.slice(1), "true"]).status === 0;
const tests = Deno.args.length > 0 ? Deno.args : ["tests"];
const [program, ...args] = [...isolated ? unshare : [], Deno.execPath(), "test", "-A", "--no-check", ...tests];

// The first test that needs the package builds it here, for all the others.
const folder = Deno.makeTempDirSync({ prefix: "originfs-run-" });
const { status } = spawnSync(program, args, { stdio: "inherit", env: { ...process.env, ORIGINFS_TEST_RUN: folder } });
Deno.removeSync(folder, { recursive: true });
Deno.exit(status ?? 1);
