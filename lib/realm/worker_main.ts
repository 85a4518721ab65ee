// The program of every worker's thread. It sets the scene, and runs the worker's own script.

import { native, runtime } from "../base/mod.ts";
import { installHooks, isClassicScript, runClassicScript, runModule, ScriptLoader } from "../loader/mod.ts";
import { isBlob, readBlob } from "../web/mod.ts";
import { ambientRealm } from "./ambient.ts";
import { readScriptText, type RemoteHost } from "./host/mod.ts";
import { WorkerScope } from "./worker_scope.ts";
import { type Brief, ownBrief, ThreadState } from "./workers/mod.ts";

const brief = ownBrief()!;
const installed = ambientRealm();
const host = installed.host as RemoteHost;
const scope = new WorkerScope(brief, installed);

/** The text of a script that is not a file. */
async function sourceOf({ url, source }: Brief["script"]): Promise<string | undefined> {
  if (source) return new native.TextDecoder().decode(isBlob(source) ? await readBlob(source) : source);
  return url.startsWith("file:") ? undefined : await readScriptText(host, url);
}

async function createLoader(): Promise<ScriptLoader> {
  const { layout: { roots }, hasBundler, link } = host;
  const entry = { url: brief.script.url, source: await sourceOf(brief.script) };
  const loader = new ScriptLoader({ origin: installed.site.origin, roots, hasBundler, entry }, link);
  scope.readText = (url) => loader.readText(url);
  if (hasBundler) runtime.process().setSourceMapsEnabled(true);
  return loader;
}

let hasStarted = false;

/** The last step before the program's own code. */
function start(): void {
  hasStarted = true;
  if (host.layout.prelude) runClassicScript(host.layout.prelude, "originfs:prelude");
  // A classic script was built for browsers alone, and would take `process` as a sign that it can require modules.
  if (brief.type === "classic" || brief.hidesNode) installed.patch.remove(globalThis, ["process"]);
  scope.listen();
}

async function run(): Promise<void> {
  const { script: { url }, type, state } = brief;
  const loader = await createLoader();
  const source = type === "classic" ? loader.readText(url) : undefined;
  // A bundler makes a classic worker out of imports and types too. Here that is run as the module that it is.
  const isClassic = source !== undefined &&
    (!host.hasBundler || (!/\.tsx?($|\?)/.test(url) && isClassicScript(source)));
  // Before Node 22.15 the hooks cost a thread, which a script that imports nothing can do without.
  if (!isClassic || /\bimport/.test(source)) installHooks(loader, () => host.connect());
  if (Atomics.compareExchange(state, 0, ThreadState.STARTING, ThreadState.RUNNING) !== ThreadState.STARTING) return;
  if (!isClassic) return await runModule(start);
  start();
  try {
    runClassicScript(source, url);
  } catch (error) {
    if (!isClassicScript(source)) await installed.realm.adapter.addPlace?.(error as Error, source, url);
    throw error;
  }
}

run().catch((error) => {
  // As in a browser, a script that is there but wrong is an ErrorEvent, and one that cannot be had is a plain event.
  if (!hasStarted && error?.name !== "SyntaxError") {
    return scope.end({ kind: "unloadable", reason: `${error?.message}` });
  }
  scope.reportError(error);
  scope.listen();
});
