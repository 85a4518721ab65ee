// Starts one of the library's programs as a process of its own.
import { spawn } from "node:child_process";
import type { Socket } from "node:net";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { Fault } from "../base/mod.ts";

/** A daemon that is serving. */
export interface Launched {
  pid: number;
  /** Where it serves, if it has an address. */
  url: string | undefined;
  /** Resolves to its exit code, or to null if it was killed. */
  exited: Promise<number | null>;
  /** Asks an attached daemon to finish its work and exit. */
  stop(): void;
  /** Says whether it keeps this process alive, which an attached one does at first. */
  holdProcess(isHeld: boolean): void;
}

function argumentsFor(program: string): string[] {
  return "Deno" in globalThis ? ["run", "-A", "--quiet", program] : [fileURLToPath(program)];
}

/**
 * An attached daemon ends with this process; a detached one outlives it.
 *
 * @param program The URL of a module that calls `runDaemon`.
 * @param plan All that it needs to know, which has to survive JSON.
 * @throws {Fault} The daemon's own, if it cannot start.
 */
export function launch(program: string, plan: object, lifetime: "attached" | "detached"): Promise<Launched> {
  const attached = lifetime === "attached";
  const child = spawn(process.execPath, [...argumentsFor(program), JSON.stringify(plan), lifetime], {
    detached: true,
    windowsHide: true,
    // The log is never piped here: this process may be blocked on a mount just when the pipe fills.
    stdio: [attached ? "pipe" : "ignore", "pipe", attached ? "inherit" : "ignore"],
    // Preloads are meant for the user's program, and this one's auto.ts would open a store.
    env: { ...process.env, NODE_OPTIONS: "" },
  });
  child.stdin?.on("error", () => {});
  const exited = new Promise<number | null>((resolve) => child.on("exit", resolve));
  const holdProcess = (isHeld: boolean) => {
    for (const handle of [child, child.stdin as Socket | null]) handle?.[isHeld ? "ref" : "unref"]?.();
  };
  return new Promise((resolve, reject) => {
    let output = "";
    child.on("error", reject);
    child.on("close", (code) => reject(new Fault("io", `The daemon ended before it was ready (exit code ${code})`)));
    child.stdout!.setEncoding("utf8").on("data", (text) => {
      output += text;
      if (!output.endsWith("\n")) return;
      const { kind, message, url } = JSON.parse(output);
      if (kind) return reject(new Fault(kind, message));
      child.stdout!.destroy();
      holdProcess(attached);
      resolve({ pid: child.pid!, url, exited, stop: () => void child.stdin?.end(), holdProcess });
    });
  });
}
