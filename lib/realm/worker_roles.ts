// What a thread's global object has as a tab, a shared worker or a service worker, beyond what all threads have.

import { FileSystemFileHandle } from "../api/opfs/mod.ts";
import { runClassicScript } from "../loader/mod.ts";
import { type EventNode, sites } from "../web/mod.ts";
import { defineGlobalHandlers } from "./global_events.ts";
import type { InstalledRealm } from "./install.ts";
import { mendMessageEvent } from "./messages/mod.ts";
import { SERVICE_WORKER_EVENTS, ServiceWorkerScope } from "./service_workers/mod.ts";
import { createTabLocation } from "./tab_location.ts";
import type { Role } from "./workers/mod.ts";

/** The runtimes give a thread some of these, whatever it is. */
const NOT_IN_ANY_ROLE = ["postMessage", "DedicatedWorkerGlobalScope"];
const NOT_IN_WORKERS = ["localStorage", "sessionStorage", "window"];
const NOT_IN_SERVICE_WORKERS = ["Worker", "close", "name", "FileReaderSync", "FileSystemSyncAccessHandle"];
const NOT_IN_TABS = ["WorkerGlobalScope", "WorkerLocation", "WorkerNavigator", "importScripts", "close"];

/** Vitest and esbuild rewrite a test's functions to call these. */
const TEST_HELPERS =
  "globalThis.__vite_ssr_dynamic_import__ ??= (url) => import(url); globalThis.__name ??= (it) => it;";

/** A class that nothing can construct, and whose one instance is `instance`. */
export function classOf(name: string, instance: object): unknown {
  const illegal = function () {
    throw new TypeError("Illegal constructor");
  };
  return Object.defineProperties(illegal, {
    name: { value: name },
    [Symbol.hasInstance]: { value: (value: unknown) => value === instance },
  });
}

function nameGlobal({ patch }: InstalledRealm, name: string): void {
  const constructor = classOf(name, globalThis);
  patch.define(globalThis, { [name]: constructor, constructor });
}

function becomeTab(installed: InstalledRealm, role: Role & { kind: "tab" }, prepareImports: () => void): void {
  const { agent, courier, patch, realm, site } = installed;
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

  agent.methods.evaluate = async (source, { mail }) => {
    if (/import/.test(source)) prepareImports();
    if (/__vite|__name/.test(source)) runClassicScript(TEST_HELPERS, realm.url!);
    const result = await agent.inTask(() => {
      // Vitest takes a page's address in a stack for a file's, and loses the test's result if it is a folder's.
      const value = runClassicScript(`${source}\n//# sourceURL=originfs:evaluate`, realm.url!);
      return typeof value === "function" ? value(courier.unpack(mail)?.value) : value;
    });
    const packing = courier.packOrNothing(result);
    await packing.reading;
    return agent.postOf(packing);
  };
  agent.methods.unload = (types) =>
    agent.inTask(() => {
      for (const type of types) globalThis.dispatchEvent(new Event(type));
      return sessionValues.keys().map((key): [string, string] => [key, sessionValues.get(key)!]);
    }).finally(() => installed.browsing.sendKeptAlive());
}

function becomeSharedWorker(installed: InstalledRealm, node: EventNode): void {
  const { agent, courier, patch, realm } = installed;
  defineGlobalHandlers(patch, ["connect"]);
  nameGlobal(installed, "SharedWorkerGlobalScope");
  agent.methods.connect = ({ transfer }) => {
    const port = courier.ports.adopt(transfer[0] as MessagePort);
    const event = new MessageEvent("connect", { data: "" });
    Object.defineProperties(event, { source: { value: port }, ports: { value: Object.freeze([port]) } });
    realm.tasks.add(node.dispatch(event));
  };
}

/** `prepareImports` makes `import()` go through the loader. */
export function takeRole(installed: InstalledRealm, node: EventNode, role: Role, prepareImports: () => void): void {
  const { agent, patch } = installed;
  patch.remove(globalThis, NOT_IN_ANY_ROLE);
  if (role.kind === "tab") return becomeTab(installed, role, prepareImports);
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
