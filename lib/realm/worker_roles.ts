// What a thread's global object has as a tab, a shared worker or a service worker, beyond what all threads have.

import { FileSystemFileHandle } from "../api/opfs/mod.ts";
import { type EventNode, sites } from "../web/mod.ts";
import { defineGlobalHandlers } from "./global_events.ts";
import type { InstalledRealm } from "./install.ts";
import { mendMessageEvent } from "./messages/mod.ts";
import { SERVICE_WORKER_EVENTS, ServiceWorkerScope } from "./service_workers/mod.ts";
import { evaluate } from "./tab_evaluate.ts";
import { createTabLocation } from "./tab_location.ts";
import { classOf, type WorkerScope } from "./worker_scope.ts";
import type { Role } from "./workers/mod.ts";

/** The runtimes give a thread some of these, whatever it is. */
const NOT_IN_ANY_ROLE = ["postMessage", "DedicatedWorkerGlobalScope"];
const NOT_IN_WORKERS = ["localStorage", "sessionStorage", "window"];
const NOT_IN_SERVICE_WORKERS = ["Worker", "close", "name", "FileReaderSync", "FileSystemSyncAccessHandle"];
const NOT_IN_TABS = ["WorkerGlobalScope", "WorkerLocation", "WorkerNavigator", "importScripts", "close"];

function nameGlobal({ patch }: InstalledRealm, name: string): void {
  const constructor = classOf(name, globalThis);
  patch.define(globalThis, { [name]: constructor, constructor });
}

function becomeTab(installed: InstalledRealm, scope: WorkerScope, role: Role & { kind: "tab" }): void {
  const { agent, patch, realm, site } = installed;
  const { sessionValues } = sites.of(site);
  for (const [key, value] of role.sessionItems) sessionValues.set(key, value);
  patch.remove(globalThis, NOT_IN_TABS);
  patch.define(globalThis, { window: globalThis });
  const location = createTabLocation(agent, site.origin);
  Object.defineProperty(globalThis, "location", { get: () => location, set: location.assign, configurable: true });
  defineGlobalHandlers(patch, ["storage", "online", "offline", "hashchange", "beforeunload", "pagehide", "unload"]);
  nameGlobal(installed, "Window");
  // On Node, a mere look at that class loads the whole HTTP client.
  if (realm.adapter.name === "Deno") mendMessageEvent(patch);

  agent.methods.evaluate = (source, argument) => evaluate(agent, scope, source, argument);
  agent.methods.unload = (types) =>
    agent.inTask(() => {
      for (const type of types) globalThis.dispatchEvent(new Event(type));
      return sessionValues.keys().map((key): [string, string] => [key, sessionValues.get(key)!]);
    }).finally(() => installed.browsing.sendKeptAlive());
}

function becomeSharedWorker(installed: InstalledRealm, node: EventNode): void {
  const { agent, serializer, patch, realm } = installed;
  defineGlobalHandlers(patch, ["connect"]);
  nameGlobal(installed, "SharedWorkerGlobalScope");
  agent.methods.connect = ({ transfer }) => {
    const port = serializer.ports.adopt(transfer[0] as MessagePort);
    const event = new MessageEvent("connect", { data: "" });
    Object.defineProperties(event, { source: { value: port }, ports: { value: Object.freeze([port]) } });
    realm.tasks.add(node.dispatch(event));
  };
}

/** Turns a dedicated worker's global object into that of a tab, a shared worker or a service worker. */
export function takeRole(installed: InstalledRealm, scope: WorkerScope, role: Role): void {
  const { agent, patch } = installed;
  const { node } = scope;
  patch.remove(globalThis, NOT_IN_ANY_ROLE);
  if (role.kind === "tab") return becomeTab(installed, scope, role);
  patch.remove(globalThis, NOT_IN_WORKERS);
  patch.remove(Object.getPrototypeOf(installed.site.storage), ["persist"]);
  if (role.kind === "shared") return becomeSharedWorker(installed, node);
  patch.remove(globalThis, NOT_IN_SERVICE_WORKERS);
  patch.remove(URL, ["createObjectURL", "revokeObjectURL"]);
  patch.remove(FileSystemFileHandle.prototype, ["createSyncAccessHandle"]);
  defineGlobalHandlers(patch, SERVICE_WORKER_EVENTS);
  nameGlobal(installed, "ServiceWorkerGlobalScope");
  new ServiceWorkerScope(agent, node).install(patch, role.worker, role.registration);
}
