// The explorer for a store that this process has open. As a daemon, it answers while this process is in a debugger.
import { Fault, native } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { launch, type Launched } from "./launch.ts";
import { planFor } from "./store_plan.ts";

/** @throws {Fault} If no other process can open the store, or if what open handles have buffered cannot be stored. */
export async function launchExplorer(volume: Volume): Promise<Launched> {
  volume.assertOpen();
  const plan = planFor(volume, false);
  if (!volume.path) throw new Fault("bad-input", 'A store that was opened as ":memory:" cannot be explored');
  volume.flush();
  return await launch(new native.URL("./explorer_main.ts", import.meta.url).href, plan, "attached");
}
