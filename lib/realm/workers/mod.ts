// Workers, as their owners see them.
export {
  addressOf,
  type Line,
  openAddress,
  ownConfig,
  type Role,
  type Script,
  type Signal,
  type SiteAddress,
  ThreadState,
  type WorkerConfig,
} from "./config.ts";
export { type ErrorReport, fireError, fireRejection, PortableErrorEvent, reportOf } from "./error_events.ts";
export { WorkerFamily } from "./family.ts";
export { workerClassOf } from "./worker.ts";
export { sharedWorkerClassOf } from "./shared_worker.ts";
export type { Thread } from "./thread.ts";
