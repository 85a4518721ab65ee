// A mounted directory. Only for a process in a private mount namespace, under a hard time limit.
import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { peakMemory } from "../../tests/support/peak_memory.js";

const CLI = fileURLToPath(new URL("../../cli.ts", import.meta.url));

const EMPTY = fileURLToPath(new URL("../empty_daemon.ts", import.meta.url));

function isMounted(point) {
  const escaped = point.replace(/[ \t\n\\]/g, (c) => `\\${c.charCodeAt(0).toString(8).padStart(3, "0")}`);
  return readFileSync("/proc/self/mounts", "utf8").includes(` ${escaped} `);
}

/** Mounts `folder`'s data, with one of three daemons, while `work(directory)` runs. Adds the daemon's peak memory. */
export async function whileMounted(daemonName, folder, work) {
  const point = `${folder}/mount`;
  const data = `${folder}/data`;
  for (const path of [point, data]) mkdirSync(path, { recursive: true });
  const [program, ...args] = {
    bindfs: ["bindfs", "-f", data, point],
    originfs: [process.execPath, "run", "-A", CLI, "mount", `${data}/store.db`, point],
    empty: [process.execPath, "run", "-A", EMPTY, `${data}/files`, point],
  }[daemonName];
  const daemon = spawn(program, args, { stdio: ["ignore", "ignore", "inherit"] });
  let end;
  const ended = new Promise((resolve) => daemon.on("exit", resolve).on("error", resolve)).then((why) => end = `${why}`);
  try {
    for (const deadline = Date.now() + 20_000; !isMounted(point); await sleep(10)) {
      if (end) throw new Error(`${daemonName} ended before it had mounted: ${end}`);
      if (Date.now() > deadline) throw new Error(`${daemonName} did not mount within 20 seconds`);
    }
    const origin = `${point}/https_example.com`;
    mkdirSync(origin, { recursive: true });
    if (daemonName !== "originfs") mkdirSync(`${origin}/opfs`, { recursive: true });
    return { ...await work(`${origin}/opfs`), "daemon's peak memory [MiB]": peakMemory(daemon.pid) };
  } finally {
    daemon.kill("SIGTERM");
    const killer = setTimeout(() => daemon.kill("SIGKILL"), 10_000);
    await ended;
    clearTimeout(killer);
    if (isMounted(point)) spawnSync("fusermount3", ["-uz", point], { timeout: 10_000 });
  }
}
