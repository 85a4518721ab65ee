// What the thread runs in which a Node before 22.15 has its module hooks.

import { Link } from "../base/mod.ts";
import { ModuleHooks } from "./hooks.ts";
import type { LoaderPlan } from "./plan.ts";
import { ScriptLoader } from "./script_loader.ts";

/** The hooks, on a loader like that of the thread which they serve. */
export function createHooks(plan: LoaderPlan, port: MessagePort | undefined): ModuleHooks {
  return new ModuleHooks(new ScriptLoader(plan, port && new Link(port)));
}
