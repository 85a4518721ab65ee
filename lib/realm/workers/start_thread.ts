// Starts the runtime's threads, some of them before they are needed.
//
// Most of a tab's start goes to the runtime and the library, which are the same for all. So a spare thread does that
// much on another core, and then waits for its config.

import { LOAD_OWN_MODULE, native, newChannel, type Port, runtime, sharedWords, threads } from "../../base/mod.ts";
import { ownRealm } from "../../web/mod.ts";
import { type Handover, HandoverState, type WorkerConfig } from "./config.ts";

const SPARE_THREADS = 2;
const MAIN = "lib/realm/worker_main.ts";
/** The program of a thread whose library has been bundled. As a `data:` URL, unlike with `eval`, it gets --import. */
const START = `${LOAD_OWN_MODULE}(process.getBuiltinModule("worker_threads").workerData.code, "${MAIN}");`;

export type RuntimeWorker = InstanceType<ReturnType<typeof threads>["Worker"]>;

interface Spare {
  readonly worker: RuntimeWorker;
  readonly port: Port;
  readonly state: Int32Array;
  /** The environment that it has a copy of, as text. */
  readonly environment: string;
}

const spares = new Set<Spare>();

const environmentNow = (): string => JSON.stringify(runtime.process().env);

/** The thread inherits the process's flags, so it has the same permissions and the same hooks, such as tsx's. */
function newWorker(
  data: { originfs: WorkerConfig } | { originfsHandover: Handover },
  transferList: unknown[],
): RuntimeWorker {
  const file = runtime.threadFile();
  const code = file ? undefined : runtime.ownCode();
  const { Worker } = threads();
  return new Worker(new native.URL(file ?? `data:text/javascript,${encodeURIComponent(START)}`), {
    workerData: { ...data, code },
    transferList: transferList as never[],
    // Jest gives each test file an environment of its own.
    env: ownRealm.isSandbox ? { ...runtime.process().env } : undefined,
  });
}

function addSpare(): void {
  const [port, there] = newChannel();
  const state = sharedWords(1);
  const worker = newWorker({ originfsHandover: { port: there, state } }, [there]);
  const spare = { worker, port, state, environment: environmentNow() };
  spares.add(spare);
  // A thread that is then started in its place fails in the same way, and reports why.
  worker.on("error", () => spares.delete(spare));
  worker.once("exit", () => spares.delete(spare));
  worker.unref();
}

/** A spare that has not given up waiting, and whose environment is still this thread's. */
function takeSpare(): Spare | undefined {
  for (const spare of spares) {
    spares.delete(spare);
    if (spare.environment !== environmentNow()) continue;
    const { WAITING, TAKEN } = HandoverState;
    if (Atomics.compareExchange(spare.state, 0, WAITING, TAKEN) === WAITING) return spare;
  }
  return undefined;
}

function handOver({ worker, port, state }: Spare, config: WorkerConfig, transferList: unknown[]): RuntimeWorker {
  port.postMessage(config, transferList as Transferable[]);
  Atomics.store(state, 0, HandoverState.POSTED);
  Atomics.notify(state, 0);
  worker.ref();
  return worker;
}

/** Deno's test runner would report a spare's port as a leak, and one core has no time to spare. */
function keepsSpares(): boolean {
  const process = runtime.process();
  return !process.versions.deno && process.getBuiltinModule("node:os").availableParallelism() > 1;
}

/** A thread that runs `config`. */
export function startThread(config: WorkerConfig): RuntimeWorker {
  const ports = [config.port, config.host.port, ...config.browserPort ? [config.browserPort] : []];
  const spare = takeSpare();
  const worker = spare ? handOver(spare, config, ports) : newWorker({ originfs: config }, ports);
  // A test with one tab soon opens another, reloads, or starts a service worker.
  const wanted = config.role && keepsSpares() ? SPARE_THREADS : 0;
  while (spares.size < wanted) addSpare();
  return worker;
}
