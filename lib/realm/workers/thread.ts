// A worker's thread, from its start to its end.

import { newChannel, nextTurn, type Port, runtime, sharedWords, threads } from "../../base/mod.ts";
import { ownRealm } from "../../web/mod.ts";
import { type Signal, ThreadState, type WorkerConfig } from "./config.ts";
import { type RuntimeWorker, startThread } from "./start_thread.ts";

/** A thread that is told to stop, and is still busy with its own code after this long, is ended where it is. */
const GRACE_MS = 250;
/** One that has begun to store what its access handles have buffered gets as long as Chromium gives any worker. */
const LEAVING_MS = 2000;

/** The owner's end of a thread. */
export class Thread {
  /** Resolves once the thread has gone, and all that it has said has been heard. */
  readonly ended: Promise<void>;
  readonly #port: Port;
  readonly #state = sharedWords(1);
  readonly #worker: RuntimeWorker;
  #isStopped = false;

  constructor(config: Omit<WorkerConfig, "port" | "state">, hear: (signal: Signal) => void) {
    const [here, there] = newChannel();
    this.#port = here;
    this.#worker = startThread({ ...config, port: there, state: this.#state });
    here.onmessage = ({ data }) => hear(data);
    this.#worker.on("error", (error) => hear({ kind: "unloadable", reason: `${error?.stack ?? error}` }));
    this.ended = new Promise((resolve) => this.#worker.once("exit", resolve)).then(nextTurn).then(() => {
      for (let last; (last = threads().receiveMessageOnPort(here as never));) hear(last.message);
      here.close();
    });
    // A test that leaves a worker running must not keep its runner from exiting.
    if (ownRealm.isSandbox) this.unref();
  }

  /** Whether it has been told to stop. */
  get isStopped(): boolean {
    return this.#isStopped;
  }

  post(signal: Signal, transfer: readonly object[] = []): void {
    this.#port.postMessage(signal, transfer as Transferable[]);
  }

  ref(): void {
    this.#worker.ref();
    this.#port.ref();
  }

  unref(): void {
    this.#worker.unref();
    this.#port.unref();
  }

  /** Asks the thread to stop. Returns whether it runs a script, and so may have something to store. */
  #askToStop(awaitsTermination = false): boolean {
    this.#isStopped = true;
    const wasStarting =
      Atomics.compareExchange(this.#state, 0, ThreadState.STARTING, ThreadState.ENDED) === ThreadState.STARTING;
    const wasRunning =
      Atomics.compareExchange(this.#state, 0, ThreadState.RUNNING, ThreadState.STOPPING) === ThreadState.RUNNING;
    if (wasRunning) this.post({ kind: "stop", awaitsTermination });
    return !wasStarting;
  }

  stop(): Promise<void> {
    if (this.#isStopped) return this.ended;
    // Whoever waits for its end needs the process to last until then.
    this.#worker.ref();
    const terminate = () => void this.#worker.terminate();
    let cancel = runtime.idle(this.#askToStop() ? GRACE_MS : 0, () => {
      if (Atomics.load(this.#state, 0) === ThreadState.LEAVING) cancel = runtime.idle(LEAVING_MS, terminate);
      else terminate();
    });
    this.ended.then(() => cancel());
    return this.ended;
  }

  /** Ends the thread where it is, with nothing stored. */
  kill(): void {
    this.#isStopped = true;
    this.#worker.ref();
    Atomics.store(this.#state, 0, ThreadState.ENDED);
    this.#worker.terminate();
  }

  /** Stops threads, and blocks until they have let go of the store. It is for an owner that is about to end itself. */
  static stopNow(all: readonly Thread[]): void {
    // On Deno, a thread that exits by itself while it is being terminated may stay for good.
    for (const thread of all) thread.#askToStop(true);
    for (const thread of all) {
      Atomics.wait(thread.#state, 0, ThreadState.STOPPING, GRACE_MS);
      Atomics.wait(thread.#state, 0, ThreadState.LEAVING, LEAVING_MS);
      thread.#worker.terminate();
    }
  }
}
