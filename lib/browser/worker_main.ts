// The program of every worker's thread. It sets the scene, and runs the worker's own script.

import { GlobalPatch, isBlob, readBlob } from "../web/mod.ts";
import { preferBrowserBuilds } from "./browser_builds.ts";
import { family } from "./environment.ts";
import { ownBrief, type WorkerBrief } from "./inheritance.ts";
import { readScript } from "./resources.ts";
import { runClassicScript, WorkerScope } from "./worker_scope.ts";

const brief = ownBrief()!;
const scope = new WorkerScope(brief, family);

/** Whether a module failed before any of it ran. A browser then fires a plain event, not an ErrorEvent. */
function isLoadFailure(error: unknown): boolean {
  const { code, message } = Object(error);
  return /MODULE_NOT_FOUND|ERR_UNSUPPORTED|ERR_UNKNOWN_FILE/.test(code) || /^Module not found/.test(message);
}

async function run({ script, type }: WorkerBrief): Promise<void> {
  let source: string | undefined;
  try {
    const bytes = isBlob(script.source) ? await readBlob(script.source) : script.source;
    if (type === "classic" || !script.url.startsWith("file:")) source = readScript({ url: script.url, source: bytes });
  } catch (error) {
    return scope.end({ kind: "unloadable", reason: (error as Error).message });
  }
  try {
    preferBrowserBuilds();
    if (type === "classic") {
      // A classic script was built for browsers alone, and would take `process` as a sign that it can require modules.
      new GlobalPatch().remove(globalThis, ["process"]);
      runClassicScript(source!, script.url);
    } else {
      await import(source === undefined ? script.url : `data:text/javascript,${encodeURIComponent(source)}`);
    }
  } catch (error) {
    if (isLoadFailure(error)) return scope.end({ kind: "unloadable", reason: (error as Error).message });
    scope.reportError(error);
  }
  scope.listen();
}

run(brief);
