// The SharedWorker class: https://html.spec.whatwg.org/multipage/workers.html#shared-workers-and-the-sharedworker-interface

import { newChannel } from "../../base/mod.ts";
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
import type { Agent } from "../calls/mod.ts";
import type { WorkerFamily } from "./family.ts";

/** The class for one page. */
export function sharedWorkerClassOf(family: WorkerFamily, agent: Agent): unknown {
  const { realm, ports } = family.serializer;
  let nodeOf: (worker: SharedWorker) => EventNode;

  class SharedWorker {
    readonly #node = new EventNode();
    readonly #port: MessagePort;

    static {
      nodeOf = (worker) => worker.#node;
    }

    constructor(scriptUrl: string | URL, options?: string | WorkerOptions) {
      requireArguments("SharedWorker", arguments.length, 1);
      const given = typeof options === "string" ? { name: options } : toDictionary(options, "The options");
      const type = toEnum("type" in given ? given.type : undefined, ["classic", "module"], "type");
      const url = realm.resolveUrl(scriptUrl);
      // It throws for another origin's script.
      family.findScript(url);
      const [here, there] = newChannel();
      this.#node.target = this;
      this.#port = ports.adopt(here);
      const request = { url: url.href, name: `${given.name ?? ""}`, type, transfer: [there] };
      agent.browser.call("connectSharedWorker", request).catch((error) => {
        here.close();
        if (error.name !== "AbortError") realm.tasks.add(this.#reportFailure(error));
      });
    }

    *#reportFailure(error: Error): Firing {
      const isHeard = this.#node.hears("error");
      yield* this.#node.dispatch(new PathEvent("error", { cancelable: true }));
      if (!isHeard) console.error(`A shared worker could not start: ${error.message}`);
    }

    get port(): MessagePort {
      return this.#port;
    }
  }

  defineInterface(SharedWorker, "SharedWorker");
  defineNodeTarget(SharedWorker, nodeOf!, ["error"]);
  return SharedWorker;
}
