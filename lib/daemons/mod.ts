// The library's programs that serve a store from a process of their own: how they start, and how they end.
export { launchExplorer } from "./explorer.ts";
export { launch, type Launched } from "./launch.ts";
export { runDaemon } from "./run.ts";
export { planFor, type StorePlan } from "./store_plan.ts";
