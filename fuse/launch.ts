// Starts the daemon as a process of its own.
import { spawn } from "node:child_process";

import process from "node:process";
import { fileURLToPath } from "node:url";
import { Fault, native } from "../lib/base/mod.ts";
import type { MountPlan } from "./daemon.ts";

/** A daemon that is serving. */
export interface Launched {
  pid: number;
  /** Resolves to its exit code, or to null if it was killed. */
  exited: Promise<number | null>;
  /** Asks an attached daemon to flush, unmount and exit. */
  stop(): void;
}

function command(): string[] {
  const main = new native.URL("./daemon_main.ts", import.meta.url);
  return "Deno" in globalThis ? ["run", "-A", "--quiet", main.href] : [fileURLToPath(main)];
}

/**
 * Starts a daemon as a process of its own, so that this one can use the mount freely. An attached daemon ends with this
 * process; a detached one outlives it.
 *
 * @throws {Fault} The daemon's own, if it cannot mount.
 */
export function launch(plan: MountPlan, lifetime: "attached" | "detached"): Promise<Launched> {
  const attached = lifetime === "attached";
  const child = spawn(process.execPath, [...command(), JSON.stringify(plan), lifetime], {
    detached: true,
    // The log is never piped here: this process may be blocked on the mount just when the pipe fills.
    stdio: [attached ? "pipe" : "ignore", "pipe", attached ? "inherit" : "ignore"],
    // Preloads are meant for the user's program, and this one's auto.ts would open a store.
    env: { ...process.env, NODE_OPTIONS: "" },
  });
  child.stdin?.on("error", () => {});
  const exited = new Promise<number | null>((resolve) => child.on("exit", resolve));
  return new Promise((resolve, reject) => {
    let output = "";
    child.on("error", reject);
    child.on(
      "close",
      (code) => reject(new Fault("io", `The mount's daemon ended before it was ready (exit code ${code})`)),
    );
    child.stdout!.setEncoding("utf8").on("data", (text) => {
      output += text;
      if (!output.endsWith("\n")) return;
      const { kind, message } = JSON.parse(output);
      if (kind) return reject(new Fault(kind, message));
      child.stdout!.destroy();
      if (!attached) child.unref();
      resolve({ pid: child.pid!, exited, stop: () => void child.stdin?.end() });
    });
  });
}
