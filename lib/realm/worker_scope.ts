// A worker's global object: https://html.spec.whatwg.org/multipage/workers.html#dedicatedworkerglobalscope

import { onEachMessage, quote, runtime, whenMicrotasksEnd } from "../base/mod.ts";
import { hideImportWarning, installHooks, mayImport, runClassicScript, type ScriptLoader } from "../loader/mod.ts";
import { callRuntime } from "../web/clone/mod.ts";
import { type EventNode, requireArguments, stores } from "../web/mod.ts";
import { defineGlobalHandlers, makeGlobalEventTarget } from "./global_events.ts";
import type { RemoteHost } from "./host/mod.ts";
import type { InstalledRealm } from "./install.ts";
import { createLocation } from "./location.ts";
import type { Mail } from "./messages/mod.ts";
import { forwardConsole } from "./worker_console.ts";
import { numberTimers } from "./worker_timers.ts";
import {
  type ErrorReport,
  fireError,
  fireRejection,
  reportOf,
  type Signal,
  ThreadState,
  type WorkerConfig,
} from "./workers/mod.ts";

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

/** The inside of a worker. */
export class WorkerScope {
  /** Finds its modules, and the scripts for `importScripts()`. It is set before any script runs. */
  loader!: ScriptLoader;
  /** Has the listeners of the global object. */
  readonly node: EventNode;
  readonly #config: WorkerConfig;
  readonly #installed: InstalledRealm;
  /** The messages that have come before the script has run; undefined after that. */
  #early: Mail[] | undefined = [];
  #hasHooks = false;
  #isClosing = false;
  #isReporting = false;

  constructor(config: WorkerConfig, installed: InstalledRealm) {
    const { patch, site, workers, realm: { global } } = installed;
    const location = createLocation(config.script.location, site.origin);
    this.#config = config;
    this.#installed = installed;
    this.node = makeGlobalEventTarget(patch);
    defineGlobalHandlers(patch, ["message", "messageerror", "error", "unhandledrejection"]);
    patch.define(global, {
      self: global,
      name: config.name,
      location,
      postMessage: (...args: unknown[]) => this.#postMessage(args),
      close: () => this.end({ kind: "closed" }),
      importScripts: (...urls: unknown[]) => this.#importScripts(urls),
      reportError: (error: unknown) => this.reportError(error),
      WorkerGlobalScope: classOf("WorkerGlobalScope", global),
      DedicatedWorkerGlobalScope: classOf("DedicatedWorkerGlobalScope", global),
      WorkerNavigator: classOf("WorkerNavigator", navigator),
      WorkerLocation: classOf("WorkerLocation", location),
    });
    numberTimers(patch, global);
    forwardConsole(patch, (line) => this.#send(line));

    // A browser reports an uncaught error, and goes on.
    runtime.process().on("uncaughtException", (error) => this.reportError(error));
    runtime.process().on("unhandledRejection", (reason, promise) => {
      if (fireRejection(global, reason, promise)) console.error("Uncaught (in promise) in a worker:", reason);
    });
    workers.onError = (report) => this.#report(report, null);
    workers.onLine = (line) => this.#send(line);
    workers.hidesNode = config.hidesNode;
    workers.ownerId = config.ownerId;
    onEachMessage<Signal>(config.port, (signal) => this.#hear(signal));
  }

  get #isStopping(): boolean {
    return this.#isClosing || Atomics.load(this.#config.state, 0) > ThreadState.RUNNING;
  }

  #hear(signal: Signal): void {
    if (signal.kind !== "message") this.end({ kind: "closed" }, signal.kind === "stop" && signal.awaitsTermination);
    else if (this.#early) this.#early.push(signal.mail);
    else this.#installed.serializer.deliver(this.node, signal.mail, () => !this.#isStopping);
  }

  /** Delivers the owner's messages, which have waited until now, from the next task on. */
  listen(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const mail of early) this.#hear({ kind: "message", mail });
  }

  #send(signal: Signal, transfer: readonly object[] = []): void {
    this.#config.port.postMessage(signal, transfer as Transferable[]);
  }

  #postMessage(args: unknown[]): void {
    requireArguments("postMessage", args.length, 1);
    const { serializer } = this.#installed;
    const packing = serializer.pack(args[0], args[1]);
    callRuntime(() => this.#send({ kind: "message", mail: serializer.mailOf(packing) }, packing.transfer));
  }

  /** Makes imports go through the loader. Before Node 22.15 that costs a thread, so it waits until a script needs it. */
  prepareImports(): void {
    if (this.#hasHooks) return;
    this.#hasHooks = true;
    installHooks(this.loader, () => this.#installed.host.connect());
    hideImportWarning();
  }

  /** Runs a classic script, and returns the value of its last statement. */
  runScript(source: string, url: string): unknown {
    if (mayImport(source)) this.prepareImports();
    return runClassicScript(source, url);
  }

  #importScripts(references: unknown[]): void {
    if (this.#config.type === "module") throw new TypeError("A module worker cannot use importScripts()");
    const { realm } = this.#installed;
    for (const url of references.map((reference) => realm.resolveUrl(reference))) {
      const script = this.#readImport(url);
      this.runScript(script.source, script.url);
    }
  }

  #readImport(url: URL): { url: string; source: string } {
    try {
      const served = this.loader.servedText(url.href, true);
      if (served !== undefined) return { url: url.href, source: served };
      const file = this.#installed.workers.findScript(url).url;
      return { url: file, source: this.loader.readText(file) };
    } catch (error) {
      if (error instanceof DOMException && error.name === "SecurityError") throw error;
      throw new DOMException(
        `The script ${quote(url.href)} could not be loaded: ${(error as Error).message}`,
        "NetworkError",
      );
    }
  }

  reportError(error: unknown): void {
    this.#report(reportOf(error, this.#config.script.url), error);
  }

  #report(report: ErrorReport, error: unknown): void {
    // An error in the listener for errors goes straight to the owner.
    const isFresh = !this.#isReporting;
    this.#isReporting = true;
    if (!isFresh || fireError(globalThis, report, error)) this.#send({ kind: "error", report });
    whenMicrotasksEnd(() => this.#isReporting = false);
  }

  /** Ends the worker, and those that it has started, once the current task has run. */
  end(signal: Signal, awaitsTermination = false): void {
    if (this.#isClosing) return;
    this.#isClosing = true;
    whenMicrotasksEnd(() => {
      const { workers, store, realm, host } = this.#installed;
      const { state } = this.#config;
      Atomics.store(state, 0, ThreadState.LEAVING);
      try {
        workers.stopNow();
        // What access handles have buffered is stored, as it is at any orderly end.
        stores.of(store).volume.close();
      } catch (error) {
        console.error("A worker's buffered writes were lost:", error);
      }
      realm.tasks.clear();
      (host as RemoteHost).leave();
      this.#send(signal);
      Atomics.store(state, 0, ThreadState.ENDED);
      Atomics.notify(state, 0);
      // In a worker, this ends the thread and not the process.
      if (!awaitsTermination) runtime.process().exit(0);
    });
  }
}
