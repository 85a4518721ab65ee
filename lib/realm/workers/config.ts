// What a worker is given by the thread that starts it, and what the two say to each other.

import { runtime, threads, type WebPort } from "../../base/mod.ts";
import type { VolumeOptions } from "../../buckets/mod.ts";
import type { KeptAnswer } from "../../loader/mod.ts";
import { openConfigured, type Site, siteAt, type Store } from "../../site/mod.ts";
import type { StorageKey } from "../../store/mod.ts";
import { callSync, type Consent, type Context } from "../../web/mod.ts";
import type { RegistrationInfo, WorkerInfo } from "../calls/mod.ts";
import type { HostAddress } from "../host/mod.ts";
import type { Mail } from "../messages/mod.ts";
import type { ErrorReport } from "./error_events.ts";

/** Whose storage a thread uses. */
export interface SiteAddress {
  /** The store's file. */
  readonly path: string;
  readonly options: Pick<VolumeOptions, "names" | "strict" | "readOnly" | "disposable" | "parent">;
  readonly key: StorageKey;
  readonly topLevelOrigin: string;
}

/** A worker's script. */
export interface Script {
  /** What the worker's `location` says. */
  readonly location: string;
  /** Where its code is: a `file:`, `blob:` or `data:` URL. */
  readonly url: string;
  /** The content of a `blob:` URL, which may be revoked before the worker has started. */
  readonly source?: Blob | Uint8Array;
  /** The URL at which a service worker or the test's server may have it, and would come before the file. */
  readonly served?: string;
  /** What a service worker's loader has found in its earlier runs. */
  readonly kept?: readonly KeptAnswer[];
}

/** What a thread is, unless it is a dedicated worker. */
export type Role =
  | { readonly kind: "tab"; readonly controller: WorkerInfo | null; readonly sessionItems: [string, string][] }
  | { readonly kind: "shared" }
  | { readonly kind: "service"; readonly worker: WorkerInfo; readonly registration: RegistrationInfo };

/** All that a worker starts with. */
export interface WorkerConfig {
  readonly address: SiteAddress;
  readonly host: HostAddress;
  readonly port: WebPort;
  /** One of `ThreadState`, which both threads can read while the other is busy. */
  readonly state: Int32Array;
  readonly script: Script;
  readonly type: "classic" | "module";
  readonly name: string;
  readonly hidesNode: boolean;
  readonly role?: Role;
  /** The line to the browser, for a thread with a role. */
  readonly browserPort?: WebPort;
  /** The page or the worker that it is, or belongs to. Undefined stands for the test's own page. */
  readonly ownerId: string | undefined;
}

/** A thread goes through these in order, and may skip some. It is told to stop, and then it begins to leave. */
export const ThreadState = { STARTING: 0, RUNNING: 1, STOPPING: 2, LEAVING: 3, ENDED: 4 } as const;

/** What a worker has logged. */
export type Line = { kind: "console"; stream: "stdout" | "stderr"; text: string };

/** What a worker and its owner say to each other. */
export type Signal =
  | { kind: "message"; mail: Mail }
  | { kind: "stop"; awaitsTermination: boolean }
  | Line
  | { kind: "error"; report: ErrorReport }
  | { kind: "unloadable"; reason: string }
  | { kind: "closed" };

/** How a spare thread gets its config, once it has one. */
export interface Handover {
  readonly port: WebPort;
  /** One of `HandoverState`. */
  readonly state: Int32Array;
}

/** A spare thread waits until its owner takes it, or until it gives up. */
export const HandoverState = { WAITING: 0, TAKEN: 1, POSTED: 2, GIVEN_UP: 3 } as const;

/** A spare thread ends by itself after this long. */
const SPARE_MS = 1000;

/** It blocks, since a module that the thread imports before its own may already ask for the config. */
function awaitConfig({ port, state }: Handover): WorkerConfig {
  const { WAITING, TAKEN, GIVEN_UP } = HandoverState;
  Atomics.wait(state, 0, WAITING, SPARE_MS);
  // In a worker, this ends the thread and not the process.
  if (Atomics.compareExchange(state, 0, WAITING, GIVEN_UP) === WAITING) runtime.process().exit(0);
  Atomics.wait(state, 0, TAKEN);
  const config = threads().receiveMessageOnPort(port as never)!.message;
  port.close();
  return config;
}

/** This thread's own config, if it is one of our workers. */
export function ownConfig(): WorkerConfig | undefined {
  const { workerData } = threads();
  if (workerData?.originfsHandover) workerData.originfs ??= awaitConfig(workerData.originfsHandover);
  return workerData?.originfs;
}

/** It moves a private store to a file. Undefined for a store that stays in memory, which no other thread can reach. */
export function addressOf({ shelf, topLevelOrigin }: Context): SiteAddress | undefined {
  const path = callSync(() => shelf.volume.share());
  if (path === undefined) return undefined;
  const { names, strict, readOnly, disposable } = shelf.volume.options;
  const parent = shelf.volume.asParent();
  return { path, options: { names, strict, readOnly, disposable, parent }, key: shelf.key, topLevelOrigin };
}

/** Opens a connection of this thread's own to that site. */
export function openAddress(address: SiteAddress, now?: () => number, consent?: Consent): { store: Store; site: Site } {
  const store = openConfigured(address.path, { ...address.options, now }, consent);
  return { store, site: siteAt(store, address.key, address.topLevelOrigin) };
}
