// A daemon's own end of `launch`. Its one line of output says whether it is ready.
import process from "node:process";
import { Fault } from "../base/mod.ts";

/** Calls `onReady` once it serves, and resolves once it has stopped. */
type Serve<Plan> = (plan: Plan, onReady: (url?: string) => void, stop: AbortSignal) => Promise<void>;

export function runDaemon<Plan>(serve: Serve<Plan>): void {
  const [plan, lifetime] = process.argv.slice(2);
  const stop = new AbortController();
  // The pipe closes when the parent asks for that, or dies.
  if (lifetime === "attached") process.stdin.on("end", () => stop.abort()).resume();

  let reported = false;
  function report(outcome: object): void {
    if (!reported) process.stdout.write(`${JSON.stringify(outcome)}\n`);
    reported = true;
  }

  serve(JSON.parse(plan), (url) => report({ url }), stop.signal).then(() => process.exit(0), (error) => {
    if (reported) console.error(`originfs: ${error.message}`);
    report({ kind: error instanceof Fault ? error.kind : "io", message: error.message });
    process.exit(1);
  });
}
