// Starts the mount's daemon as a process of its own, so that this one can use the mount freely.
import { native } from "../lib/base/mod.ts";
import { launch as launchDaemon, type Launched } from "../lib/daemons/mod.ts";
import type { MountPlan } from "./daemon.ts";

/** @throws {Fault} The daemon's own, if it cannot mount. */
export function launch(plan: MountPlan, lifetime: "attached" | "detached"): Promise<Launched> {
  return launchDaemon(new native.URL("./daemon_main.ts", import.meta.url).href, plan, lifetime);
}
