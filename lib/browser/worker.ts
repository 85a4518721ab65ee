// The global Worker class:
// https://html.spec.whatwg.org/multipage/workers.html#dedicated-workers-and-the-worker-interface

import { runtime } from "../base/mod.ts";
import type { Shelf } from "../buckets/mod.ts";
import { defineEventHandlers, defineInterface, requireArguments, toDictionary, toEnum } from "../web/mod.ts";
import { messageEvent, postInEnvelope, toTransferList } from "./envelopes.ts";
import { type ErrorReport, fireError } from "./error_events.ts";
import { asWorkerData, type SiteAddress, threads, type WorkerBrief } from "./inheritance.ts";
import { absoluteUrl, findScript } from "./resources.ts";

/** What a worker and its owner say to each other. */
export type Signal =
  | { kind: "message"; data: unknown; ports: MessagePort[] }
  | { kind: "error"; report: ErrorReport }
  | { kind: "unloadable"; reason: string }
  | { kind: "closed" };

type Thread = InstanceType<ReturnType<typeof threads>["Worker"]>;

/** Posts a program's message, with the ports that it transfers. */
export function postSignal(port: MessagePort, shelf: Shelf, message: unknown, options: unknown): void {
  const transfer = toTransferList(options);
  const ports = transfer.filter((item) => item instanceof runtime.mainGlobal.MessagePort);
  postInEnvelope(
    message,
    shelf,
    (data) => port.postMessage({ kind: "message", data, ports } satisfies Signal, transfer),
  );
}

/** What the workers of one thread have in common. */
export interface WorkerFamily {
  readonly shelf: Shelf;
  /** Undefined for a store in memory, which no other thread can reach. */
  readonly address: SiteAddress | undefined;
  readonly controls: SharedArrayBuffer;
  /** The functions that end the running workers. Each resolves once its thread has stopped. */
  readonly running: Set<() => Promise<void>>;
  /** Hears the errors that no listener has dealt with. */
  onError(report: ErrorReport): void;
}

function startThread(brief: WorkerBrief): Thread {
  const main = new URL("./worker_main.ts", import.meta.url).href;
  const entry = "Deno" in runtime.mainGlobal
    ? new URL(main)
    : runtime.process().getBuiltinModule("node:url").fileURLToPath(main);
  // A thread would inherit flags such as --input-type, which make no sense for a file.
  return new (threads().Worker)(entry, {
    workerData: asWorkerData(brief),
    transferList: [brief.port as never],
    execArgv: [],
  });
}

export function workerClassOf(family: WorkerFamily): unknown {
  const { shelf, address, controls, running } = family;

  class Worker extends EventTarget {
    readonly #port: MessagePort;
    readonly #thread: Thread;
    #stopped: Promise<void> | undefined;

    constructor(scriptUrl: string | URL, options?: WorkerOptions) {
      requireArguments("Worker", arguments.length, 1);
      super();
      const given = toDictionary(options, "The options");
      const type = toEnum(given.type, ["classic", "module"], "type");
      const script = findScript(absoluteUrl(scriptUrl), shelf.key.origin);
      if (!address) {
        const advice = "Leave ORIGINFS_STORE unset or give it a file, and on Deno allow reading and writing.";
        throw new DOMException(`A worker cannot share a store in memory. ${advice}`, "NotSupportedError");
      }
      const { port1, port2 } = new runtime.mainGlobal.MessageChannel();
      this.#port = port1;
      this.#thread = startThread({ address, controls, port: port2, script, type, name: `${given.name ?? ""}` });
      port1.onmessage = ({ data }) => this.#hear(data);
      this.#thread.on("error", (error) => this.#hear({ kind: "unloadable", reason: `${error?.stack ?? error}` }));
      // What it has posted before it ended is still to be delivered.
      this.#thread.on("exit", () => runtime.nextTurn(() => (port1 as { unref?(): void }).unref?.()));
      running.add(this.#stop);
    }

    #hear(signal: Signal): void {
      if (this.#stopped) return;
      if (signal.kind === "message") {
        this.dispatchEvent(messageEvent(signal.data, shelf, signal.ports));
      } else if (signal.kind === "error") {
        if (fireError(this, signal.report, null)) family.onError(signal.report);
      } else {
        this.#stop();
        const isUnhandled = signal.kind === "unloadable" &&
          this.dispatchEvent(new Event("error", { cancelable: true }));
        if (isUnhandled) console.error(`A worker could not start: ${signal.reason}`);
      }
    }

    readonly #stop = (): Promise<void> => {
      this.#port.close();
      return this.#stopped ??= Promise.resolve(this.#thread.terminate()).then(() => void running.delete(this.#stop));
    };

    postMessage(message: unknown, options?: Transferable[] | StructuredSerializeOptions): void {
      postSignal(this.#port, shelf, message, options);
    }

    terminate(): void {
      this.#stop();
    }
  }

  defineInterface(Worker, "Worker", { methods: { postMessage: 1 } });
  defineEventHandlers(Worker.prototype, ["message", "messageerror", "error"]);
  return Worker;
}
