// The program of every thread: a tab's or a worker's. It sets the scene, and runs the worker's own script.

import { native, nextTurn, runtime } from "../base/mod.ts";
import { isClassicScript, mayImport, runClassicScript, runModule, ScriptLoader } from "../loader/mod.ts";
import { isBlob, readBlob } from "../web/mod.ts";
import { ambientRealm } from "./ambient.ts";
import { readScriptText, type RemoteHost } from "./host/mod.ts";
import { createLocation } from "./location.ts";
import { takeRole } from "./worker_roles.ts";
import { WorkerScope } from "./worker_scope.ts";
import { ownConfig, ThreadState, type WorkerConfig } from "./workers/mod.ts";

const config = ownConfig()!;
const { role } = config;
const installed = ambientRealm();
const host = installed.host as RemoteHost;
const scope = new WorkerScope(config, installed);
const servedTo = host.controls.routesFetches ? { ownerId: config.ownerId } : undefined;

/** The text of a script that is not a file. */
async function sourceOf({ url, source }: WorkerConfig["script"]): Promise<string | undefined> {
  if (source) return new native.TextDecoder().decode(isBlob(source) ? await readBlob(source) : source);
  return url.startsWith("file:") ? undefined : await readScriptText(host, url);
}

/** The thread's own script: the one that is served, or else the file. */
async function findEntry(): Promise<{ url: string; source: string | undefined }> {
  const { url, served } = config.script;
  const destination = role ? (role.kind === "shared" ? "sharedworker" : "script") : "worker";
  const source = served && servedTo
    ? await host.link.ask("findScript", served, config.ownerId, { destination })
    : undefined;
  if (source === undefined) return { url, source: await sourceOf(config.script) };
  if (role?.kind !== "tab") {
    installed.patch.define(globalThis, { location: createLocation(served!, installed.site.origin) });
  }
  return { url: served!, source };
}

async function createLoader(): Promise<ScriptLoader> {
  const { layout: { roots }, hasBundler, link } = host;
  const entry = await findEntry();
  const { kept } = config.script;
  scope.loader = new ScriptLoader({ origin: installed.site.origin, roots, hasBundler, entry, servedTo, kept }, link);
  if (hasBundler) runtime.process().setSourceMapsEnabled(true);
  return scope.loader;
}

let markStarted: () => void;
const started = new Promise<void>((resolve) => markStarted = resolve);
let hasStarted = false;

/** The last step before the program's own code. */
function start(): void {
  hasStarted = true;
  if (host.layout.prelude) runClassicScript(host.layout.prelude, "originfs:prelude");
  // A classic script was built for browsers alone, and would take `process` as a sign that it can require modules.
  if (config.type === "classic" || config.hidesNode) installed.patch.remove(globalThis, ["process"]);
  // So would a page's libraries. They keep `process.env`, which a bundler would have filled in.
  if (role?.kind === "tab" && !config.hidesNode) {
    installed.patch.define(globalThis, { process: { env: runtime.process().env } });
  }
  scope.listen();
  markStarted();
}

async function run(): Promise<void> {
  const { type, state } = config;
  const loader = await createLoader();
  const { url, source: given } = loader.plan.entry!;
  // A tab with no script has an empty one, which is as good as classic.
  const source = type === "classic" || given === "" ? loader.readText(url) : undefined;
  // A bundler makes a classic worker out of imports and types too. Here that is run as the module that it is.
  const isClassic = source !== undefined &&
    (!host.hasBundler || (!/\.tsx?($|\?)/.test(url) && isClassicScript(source)));
  if (!isClassic || mayImport(source)) scope.prepareImports();
  if (Atomics.compareExchange(state, 0, ThreadState.STARTING, ThreadState.RUNNING) !== ThreadState.STARTING) return;
  if (!isClassic) return await runModule(start, role?.kind !== "service");
  start();
  try {
    runClassicScript(source, url);
  } catch (error) {
    if (!isClassicScript(source)) await installed.realm.adapter.addPlace?.(error as Error, source, url);
    throw error;
  }
}

const running = run();
/** A tab's or a service worker's script has to run to its end, and whoever has started it hears why it has not. */
const mustSucceed = role?.kind === "tab" || role?.kind === "service";
if (role) {
  // A shared worker that is a module takes connections from its first `await` on.
  const mayGoOn = !mustSucceed && config.type === "module";
  installed.agent.methods.whenLoaded = () => mayGoOn ? Promise.race([running, started.then(nextTurn)]) : running;
  takeRole(installed, scope, role);
  installed.agent.open();
}

running.catch((error) => {
  if (mustSucceed) return;
  // As in a browser, a script that is there but wrong is an ErrorEvent, and one that cannot be had is a plain event.
  if (!hasStarted && (error?.name !== "SyntaxError" || role)) {
    return scope.end({ kind: "unloadable", reason: `${error?.message}` });
  }
  scope.reportError(error);
  scope.listen();
});
