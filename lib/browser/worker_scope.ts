// A worker's global object: https://html.spec.whatwg.org/multipage/workers.html#dedicatedworkerglobalscope

import { runtime, sleep, whenMicrotasksEnd } from "../base/mod.ts";
import { GlobalPatch } from "../web/mod.ts";
import { messageEvent } from "./envelopes.ts";
import { type ErrorReport, fireError, reportOf } from "./error_events.ts";
import { defineGlobalHandlers, makeGlobalEventTarget } from "./global_events.ts";
import type { WorkerBrief } from "./inheritance.ts";
import { createLocation } from "./location.ts";
import { absoluteUrl, findScript, readScript } from "./resources.ts";
import { postSignal, type Signal, type WorkerFamily } from "./worker.ts";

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

/** Runs a classic script, whose top-level declarations become global. */
export function runClassicScript(source: string, url: string): void {
  const vm = runtime.process().getBuiltinModule("node:vm");
  vm.runInThisContext(source, { filename: url, importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER });
}

/** The inside of a worker. */
export class WorkerScope {
  readonly #brief: WorkerBrief;
  readonly #family: WorkerFamily;
  #isListening = false;
  #isClosing = false;
  #isReporting = false;

  constructor(brief: WorkerBrief, family: WorkerFamily) {
    this.#brief = brief;
    this.#family = family;
    const { script, name, port } = brief;
    const { shelf } = family;
    const location = createLocation(script.url, shelf.key.origin);
    // A module may wait at its top level for its first message.
    makeGlobalEventTarget((type) => type === "message" && this.listen());
    defineGlobalHandlers(["message", "messageerror", "error", "unhandledrejection"]);
    new GlobalPatch().define(globalThis, {
      self: globalThis,
      name,
      location,
      postMessage: (message: unknown, options?: unknown) => postSignal(port, shelf, message, options),
      close: () => this.end({ kind: "closed" }),
      importScripts: (...urls: unknown[]) => this.#importScripts(urls),
      reportError: (error: unknown) => this.reportError(error),
      WorkerGlobalScope: classOf("WorkerGlobalScope", globalThis),
      DedicatedWorkerGlobalScope: classOf("DedicatedWorkerGlobalScope", globalThis),
      WorkerNavigator: classOf("WorkerNavigator", navigator),
      WorkerLocation: classOf("WorkerLocation", location),
    });
    // A browser reports an uncaught error, and goes on.
    process.on("uncaughtException", (error) => this.reportError(error));
    process.on("unhandledRejection", (reason, promise) => this.#reportRejection(reason, promise));
    family.onError = (report) => this.#report(report, null);
  }

  #importScripts(urls: unknown[]): void {
    if (this.#brief.type === "module") throw new TypeError("A module worker cannot use importScripts()");
    const scripts = urls.map((url) => findScript(absoluteUrl(url), this.#family.shelf.key.origin));
    for (const script of scripts) runClassicScript(readScript(script), script.url);
  }

  /** Starts delivering the owner's messages, which have waited until now. */
  listen(): void {
    if (this.#isListening) return;
    this.#isListening = true;
    this.#brief.port.onmessage = ({ data: { data, ports } }) => {
      if (!this.#isClosing) globalThis.dispatchEvent(messageEvent(data, this.#family.shelf, ports));
    };
  }

  #send(signal: Signal): void {
    this.#brief.port.postMessage(signal);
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

  #reportRejection(reason: unknown, promise: Promise<unknown>): void {
    const event = Object.assign(new Event("unhandledrejection", { cancelable: true }), { reason, promise });
    if (globalThis.dispatchEvent(event)) console.error("Uncaught (in promise) in a worker:", reason);
  }

  /** Ends the worker once the current task has run. */
  end(signal: Signal): void {
    if (this.#isClosing) return;
    this.#isClosing = true;
    whenMicrotasksEnd(() => {
      // What access handles have buffered is stored, as it is at any orderly end.
      this.#family.shelf.volume.close();
      this.#send(signal);
      // Until the owner terminates this thread, it runs none of the program's timers.
      sleep(Infinity);
    });
  }
}
