// The program that `launchExplorer` starts.
import { once } from "node:events";
import { printable } from "../base/mod.ts";
import { startExplorer } from "../explore/mod.ts";
import { openVolume } from "../kinds/mod.ts";
import { runDaemon } from "./run.ts";
import type { StorePlan } from "./store_plan.ts";

runDaemon<StorePlan>(async (plan, onReady, stop) => {
  const stopped = once(stop, "abort");
  const volume = openVolume(plan.store, plan.volume);
  const log = (message: string) => console.error(printable(`originfs: ${message}`));
  const server = await startExplorer(volume, { port: 0, readOnly: volume.readOnly, log });
  onReady(server.url);
  await stopped;
  await server.close();
  // A private store's folder may have gone already.
  volume.abandon();
});
