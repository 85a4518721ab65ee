// Runs a workload from a given operation on, printing each number once it is acknowledged. With "once", runs only that.
import { openStore } from "../../mod.ts";
import { WORKLOADS } from "./kill_workloads.js";

const [name, folder, first, once] = Deno.args;
const workload = WORKLOADS[name];
const say = (text) => Deno.stdout.writeSync(new TextEncoder().encode(`${text}\n`));

say("opening");
const store = openStore(`${folder}/store.db`, workload.options);
if (once) await workload.prepare?.(store, folder);
for (let number = Number(first);; number++) {
  await workload.operate(store, number, folder);
  say(number);
  if (once) break;
}
store.close();
