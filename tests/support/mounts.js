// Mounts for tests. The daemon runs under a hard time limit, which releases any process that waits on it.
import fs from "node:fs";
import { until } from "./files.js";
import { run, RUNTIME, start } from "./processes.js";
import { fresh, PROJECT } from "./stores.js";

export const isMounted = (directory) => fs.readFileSync("/proc/self/mounts", "utf8").includes(` ${directory} fuse.`);

/** Runs `originfs mount` until disposed: `{ pid, log(), ended }`. `command` replaces the checkout's `originfs`. */
export async function startMount(
  store,
  directory,
  flags = [],
  command = [RUNTIME.program, ...RUNTIME.run, `${PROJECT}cli.ts`],
) {
  const daemon = start("timeout", ["-s", "KILL", "300", ...command, "mount", ...flags, store, directory], {
    stdio: ["ignore", "pipe", "pipe"],
    timeout: 0,
  });
  let log = "";
  daemon.child.stderr.on("data", (text) => log += text);
  await until(() => log.includes("Mounted") || daemon.child.exitCode !== null);
  if (!log.includes("Mounted")) throw new Error(`The mount failed: ${log}`);
  const wrapper = daemon.child.pid;
  return {
    pid: parseInt(fs.readFileSync(`/proc/${wrapper}/task/${wrapper}/children`, "utf8")),
    log: () => log,
    ended: daemon.ended,
    async [Symbol.asyncDispose]() {
      await daemon.kill("SIGTERM");
      run("fusermount3", ["-uz", directory]);
      if (log.includes("Unexpected")) throw new Error(log);
    },
  };
}

/** A fresh store, mounted, with the test origin made: the fields of `fresh()`, and `daemon`, `top` and `at(root, …)`. */
export async function mounted(options, flags = []) {
  const context = fresh(options);
  const top = context.folder("mount");
  fs.mkdirSync(top);
  await context.site.storage.getDirectory();
  const daemon = await startMount(context.path, top, flags);
  return {
    ...context,
    daemon,
    top,
    at: (...names) => [top, "https_example.com", ...names].join("/"),
    async [Symbol.asyncDispose]() {
      await daemon[Symbol.asyncDispose]();
      context[Symbol.dispose]();
    },
  };
}
