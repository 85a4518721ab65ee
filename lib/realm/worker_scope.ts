// A worker's global object: https://html.spec.whatwg.org/multipage/workers.html#dedicatedworkerglobalscope

import { quote, runtime, whenMicrotasksEnd } from "../base/mod.ts";
import { runClassicScript } from "../loader/mod.ts";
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
  type Brief,
  type ErrorReport,
  fireError,
  fireRejection,
  reportOf,
  type Signal,
  ThreadState,
} from "./workers/mod.ts";

/** A class that nothing can construct, and whose one instance is `instance`. */
function classOf(name: string, instance: object): unknown {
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
  /** Gives the text of a script for `importScripts()`. */
  readText!: (url: string) => string;
  readonly #brief: Brief;
  readonly #installed: InstalledRealm;
  readonly #node: EventNode;
  /** The messages that have come before the script has run; undefined after that. */
  #early: Mail[] | undefined = [];
  #isClosing = false;
  #isReporting = false;

  constructor(brief: Brief, installed: InstalledRealm) {
    const { patch, site, workers, realm: { global } } = installed;
    const location = createLocation(brief.script.location, site.origin);
    this.#brief = brief;
    this.#installed = installed;
    this.#node = makeGlobalEventTarget(patch);
    defineGlobalHandlers(patch, ["message", "messageerror", "error", "unhandledrejection"]);
    patch.define(global, {
      self: global,
      name: brief.name,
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
    workers.hidesNode = brief.hidesNode;
    brief.port.onmessage = ({ data }) => this.#hear(data);
  }

  get #isStopping(): boolean {
    return this.#isClosing || Atomics.load(this.#brief.state, 0) > ThreadState.RUNNING;
  }

  #hear(signal: Signal): void {
    if (signal.kind !== "message") this.end({ kind: "closed" }, signal.kind === "stop" && signal.awaitsTermination);
    else if (this.#early) this.#early.push(signal.mail);
    else this.#installed.courier.deliver(this.#node, signal.mail, () => !this.#isStopping);
  }

  /** Delivers the owner's messages, which have waited until now, from the next task on. */
  listen(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const mail of early) this.#hear({ kind: "message", mail });
  }

  #send(signal: Signal, transfer: readonly object[] = []): void {
    this.#brief.port.postMessage(signal, transfer as Transferable[]);
  }

  #postMessage(args: unknown[]): void {
    requireArguments("postMessage", args.length, 1);
    const { courier } = this.#installed;
    const packing = courier.pack(args[0], args[1]);
    callRuntime(() => this.#send({ kind: "message", mail: courier.mailOf(packing) }, packing.transfer));
  }

  #importScripts(references: unknown[]): void {
    if (this.#brief.type === "module") throw new TypeError("A module worker cannot use importScripts()");
    const { realm, workers } = this.#installed;
    const scripts = references.map((reference) => workers.findScript(realm.resolveUrl(reference)));
    for (const { url } of scripts) {
      let source;
      try {
        source = this.readText(url);
      } catch (error) {
        throw new DOMException(
          `The script ${quote(url)} could not be loaded: ${(error as Error).message}`,
          "NetworkError",
        );
      }
      runClassicScript(source, url);
    }
  }

  reportError(error: unknown): void {
    this.#report(reportOf(error, this.#brief.script.url), error);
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
      const { state } = this.#brief;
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
