// The program that launch() starts. Its one line of output says whether the mount is ready.
import process from "node:process";
import { Fault } from "../lib/base/mod.ts";
import { serve } from "./daemon.ts";

const [plan, lifetime] = process.argv.slice(2);
const stop = new AbortController();
// The pipe closes when the parent asks for that, or dies.
if (lifetime === "attached") process.stdin.on("end", () => stop.abort()).resume();

let reported = false;
function report(outcome: object): void {
  if (!reported) process.stdout.write(`${JSON.stringify(outcome)}\n`);
  reported = true;
}

serve(JSON.parse(plan), () => report({}), stop.signal).then(() => process.exit(0), (error) => {
  if (reported) console.error(`originfs: ${error.message}`);
  report({ kind: error instanceof Fault ? error.kind : "io", message: error.message });
  process.exit(1);
});
