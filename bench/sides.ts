import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Side } from "./scenario.ts";

const CHILD = fileURLToPath(new URL("child.js", import.meta.url));
const LIMIT_SECONDS = 180;
const DENO = [Deno.execPath(), "run", "-A"];
/** A mount that nothing else can see, and that goes away with its processes. */
const PRIVATE = [
  "timeout",
  "-s",
  "KILL",
  `${LIMIT_SECONDS - 10}`,
  "unshare",
  "-m",
  "--propagation",
  "private",
  ...DENO,
];

/** Runs a program that must succeed, and returns its output. */
export function output([program, ...args]: string[]): string {
  const options = { encoding: "utf8", timeout: LIMIT_SECONDS * 1000, killSignal: "SIGKILL" } as const;
  const { status, signal, error, stdout, stderr } = spawnSync(program, args, {
    ...options,
    env: { ...process.env, NO_COLOR: "1" },
  });
  if (error || status !== 0) {
    throw new Error(`${program} failed (${error?.message ?? signal ?? status}) ${stderr ?? ""}`);
  }
  return stdout;
}

function inChild(name: string, host: string, command: string[], durability: string): Side {
  return {
    name,
    durability,
    run: (folder, step) =>
      Promise.try(() => JSON.parse(output([...command, CHILD, JSON.stringify({ ...step, host, folder })]))),
  };
}

const RELAXED = "an acknowledged write survives a kill, but perhaps not power loss; SQLite syncs at checkpoints";
const UNSYNCED = "a write survives a kill, but perhaps not power loss; nothing is synced";

export const originfs = inChild("originfs", "relaxed", DENO, RELAXED);
export const strict = inChild("originfs strict", "strict", DENO, "each commit is synced, and survives power loss");
export const plain = inChild("node:fs", "plain", DENO, `${UNSYNCED}, except at a flush and at the end of a stream`);
export const bare = inChild("bare SQL", "bare", DENO, RELAXED);
export const noStorage = inChild("no storage", "none", DENO, "none");
export const agentfs = inChild("agentfs", "agentfs", ["node"], "its defaults, under Node; its fsync() is not called");
export const view = inChild("originfs", "view", DENO, RELAXED);
export const viewInMemory = inChild("originfs", "viewInMemory", DENO, RELAXED);
export const bareInMemory = inChild("bare SQL in memory", "bareInMemory", DENO, "none");
export const memfs = inChild("memfs", "memfs", DENO, "none");
export const inMemory = inChild("originfs in memory", "memory", DENO, "none");
export const fakeIndexedDb = inChild("fake-indexeddb", "fake", DENO, "none");
/** For workloads that open stores themselves. */
export const unopened = inChild("originfs", "folder", DENO, RELAXED);
export const mount = inChild("originfs", "mount", PRIVATE, RELAXED);
export const bindfs = inChild("bindfs", "bindfs", PRIVATE, UNSYNCED);
export const emptyDaemon = inChild("empty daemon", "empty", PRIVATE, "none");
export const unmounted = inChild("no mount", "folder", DENO, UNSYNCED);
