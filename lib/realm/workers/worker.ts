// The Worker class: https://html.spec.whatwg.org/multipage/workers.html#dedicated-workers-and-the-worker-interface

import { callRuntime } from "../../web/clone/mod.ts";
import {
  defineInterface,
  defineNodeTarget,
  EventNode,
  type Firing,
  PathEvent,
  requireArguments,
  toDictionary,
  toEnum,
} from "../../web/mod.ts";
import { Outbox } from "../messages/mod.ts";
import type { Signal } from "./config.ts";
import { errorEventOf, type ErrorReport } from "./error_events.ts";
import type { WorkerFamily } from "./family.ts";
import type { Thread } from "./thread.ts";

/** The class for one family. `resolveUrl` says what a script's URL means. */
export function workerClassOf(
  family: WorkerFamily,
  resolveUrl: (reference: unknown) => URL,
): new (url: string | URL, options?: { type?: string; name?: string }) => object {
  const { serializer } = family;
  const { tasks } = serializer.realm;
  let nodeOf: (worker: Worker) => EventNode;

  class Worker {
    readonly #node = new EventNode();
    readonly #outbox = new Outbox();
    readonly #thread: Thread;

    static {
      nodeOf = (worker) => worker.#node;
    }

    constructor(scriptUrl: string | URL, options?: { type?: string; name?: string }) {
      requireArguments("Worker", arguments.length, 1);
      const given = toDictionary(options, "The options");
      const type = toEnum(given.type, ["classic", "module"], "type");
      const script = family.findScript(resolveUrl(scriptUrl));
      this.#node.target = this;
      this.#thread = family.start({ script, type, name: `${given.name ?? ""}` }, (signal) => this.#hear(signal));
    }

    #hear(signal: Signal): void {
      // What it has logged is printed even after `terminate()`.
      if (signal.kind === "console") family.onLine(signal);
      if (signal.kind === "message") serializer.deliver(this.#node, signal.mail, () => !this.#thread.isStopped);
      if (signal.kind === "error") tasks.add(this.#reportError(signal.report));
      if (signal.kind === "unloadable") tasks.add(this.#reportUnloadable(signal.reason));
    }

    *#reportError(report: ErrorReport): Firing {
      if (this.#thread.isStopped) return;
      const { isCancelled } = yield* this.#node.dispatch(errorEventOf(report, null));
      if (!isCancelled) yield family.onError(report);
    }

    *#reportUnloadable(reason: string): Firing {
      if (this.#thread.isStopped) return;
      const { isCancelled } = yield* this.#node.dispatch(new PathEvent("error", { cancelable: true }));
      if (!isCancelled) console.error(`A worker could not start: ${reason}`);
    }

    postMessage(message: unknown, options?: Transferable[] | StructuredSerializeOptions): void {
      this.#outbox.send(serializer.pack(message, options), (packing) => {
        callRuntime(() => this.#thread.post({ kind: "message", mail: serializer.mailOf(packing) }, packing.transfer));
      });
    }

    terminate(): void {
      this.#thread.stop();
    }
  }

  defineInterface(Worker, "Worker", { methods: { postMessage: 1 } });
  defineNodeTarget(Worker, nodeOf!, ["message", "messageerror", "error"]);
  return Worker;
}
