// One worker for each script and name, for as long as a page has it: https://html.spec.whatwg.org/multipage/workers.html#sharedworker

import { quote } from "../../base/mod.ts";
import type { ConnectRequest } from "../calls/mod.ts";
import type { Client } from "./client.ts";
import type { Run } from "./version.ts";

interface SharedWorker {
  readonly type: ConnectRequest["type"];
  readonly owners: Set<Client>;
  readonly run: Run;
}

/** The shared workers of one site. */
export class SharedWorkers {
  readonly #start: (request: ConnectRequest, onEnd: () => void) => Run;
  readonly #running = new Map<string, SharedWorker>();

  constructor(start: (request: ConnectRequest, onEnd: () => void) => Run) {
    this.#start = start;
  }

  /** @throws {Error} If the script cannot be had, or the worker runs already as another type. */
  async connect(owner: Client, request: ConnectRequest): Promise<void> {
    const key = JSON.stringify([request.url, request.name]);
    const forget = () => {
      if (this.#running.get(key) === worker) this.#running.delete(key);
    };
    const worker: SharedWorker = this.#running.get(key) ??
      { type: request.type, owners: new Set(), run: this.#start(request, forget) };
    this.#running.set(key, worker);
    if (worker.type !== request.type) {
      throw new TypeError(`${quote(request.url)} is running already, as a ${worker.type} worker`);
    }
    worker.owners.add(owner);
    try {
      const { loaded, peer } = worker.run;
      await loaded;
      await peer.tell("connect", request);
    } catch (error) {
      forget();
      worker.run.stop(error as Error);
      throw error;
    }
  }

  /** Ends those that no other page has. */
  async release(owner: Client): Promise<void> {
    const orphans = [...this.#running].filter(([, { owners }]) => owners.delete(owner) && owners.size === 0);
    for (const [key] of orphans) this.#running.delete(key);
    const reason = new TypeError("The shared worker's last page has gone");
    await Promise.all(orphans.map(([, { run }]) => run.stop(reason)));
  }
}
