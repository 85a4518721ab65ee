// Runs a workload from a given operation on, printing each number once it is acknowledged. With "once", runs only that.
// DURABILITY sets the store's. The numbers then also go to a file, where the recorder of the disk sees them.
import { openStore } from "../../mod.ts";
import { WORKLOADS } from "./kill_workloads.js";

const [name, folder, first, once] = Deno.args;
const workload = WORKLOADS[name];
const say = (text) => Deno.stdout.writeSync(new TextEncoder().encode(`${text}\n`));

say("opening");
const durability = Deno.env.get("DURABILITY");
const store = openStore(`${folder}/store.db`, { ...workload.options, durability });
if (once) await workload.prepare?.(store, folder);
for (let number = Number(first);; number++) {
  await workload.operate(store, number, folder);
  if (durability) Deno.writeTextFileSync(`${folder}/acknowledged`, `${number}\n`, { append: true });
  say(number);
  if (once) break;
}
store.close();
