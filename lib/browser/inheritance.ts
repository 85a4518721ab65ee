// What a worker is given by the thread that starts it.

import { runtime } from "../base/mod.ts";

const KEY = "originfs";

/** Whose storage a thread's workers use. */
export interface SiteAddress {
  /** The store's file. */
  readonly path: string;
  readonly origin: string;
  readonly disposable: boolean;
}

/** A worker's script: a file, or a source that came from a `blob:` or a `data:` URL. */
export interface Script {
  readonly url: string;
  readonly source?: Blob | Uint8Array;
}

/** All that a worker of the global `Worker` class starts with. */
export interface WorkerBrief {
  readonly address: SiteAddress;
  readonly controls: SharedArrayBuffer;
  readonly port: MessagePort;
  readonly script: Script;
  readonly type: "classic" | "module";
  readonly name: string;
}

export const threads = (): typeof import("node:worker_threads") =>
  runtime.process().getBuiltinModule("node:worker_threads");

export function asWorkerData(brief: WorkerBrief): object {
  return { [KEY]: brief };
}

/** This thread's own brief, if it is such a worker. */
export function ownBrief(): WorkerBrief | undefined {
  return threads().workerData?.[KEY];
}

/** The site of the thread that started this one, also if it did so through `node:worker_threads`. */
export function inheritedAddress(): SiteAddress | undefined {
  const { isMainThread, getEnvironmentData } = threads();
  return ownBrief()?.address ?? (isMainThread ? undefined : getEnvironmentData(KEY) as SiteAddress | undefined);
}

export function passToWorkers(address: SiteAddress): void {
  threads().setEnvironmentData(KEY, address);
}
