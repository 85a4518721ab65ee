// One version of a service worker, and its thread while it runs.

import { native, runtime } from "../../base/mod.ts";
import type { StoredWorker } from "../../records/mod.ts";
import type { AgentCalls, Peer, WorkerInfo, WorkerState } from "../calls/mod.ts";
import type { Thread } from "../workers/mod.ts";

/** A worker whose script or event takes longer than this is stopped. */
const EVENT_LIMIT_MS = 30_000;

/** The thread of a tab or a worker, and the line to it. */
export interface Run {
  readonly thread: Thread;
  readonly peer: Peer<AgentCalls>;
  /** Resolves once its script has run. */
  readonly loaded: Promise<void>;
  stop(reason: Error): Promise<void>;
}

/** What a version needs of its registration. */
export interface VersionOwner {
  readonly id: string;
  start(version: Version): Run;
  /** It has no event left that is waiting. */
  onIdle(): void;
}

/** https://w3c.github.io/ServiceWorker/#dfn-service-worker */
export class Version {
  readonly id: string = native.crypto.randomUUID();
  readonly owner: VersionOwner;
  readonly scriptUrl: string;
  readonly type: StoredWorker["type"];
  readonly scripts: Map<string, string>;
  readonly file: string | undefined;
  readonly answers: Map<string, unknown>;
  readonly digests: Map<string, string>;
  state: WorkerState;
  skipsWaiting = false;
  #run: Run | undefined;
  readonly #events = new Set<Promise<void>>();

  constructor(owner: VersionOwner, stored: StoredWorker, state: WorkerState) {
    this.owner = owner;
    this.scriptUrl = stored.scriptUrl;
    this.type = stored.type;
    this.scripts = new Map(stored.scripts);
    this.file = stored.file;
    this.answers = new Map(stored.answers);
    this.digests = new Map(stored.digests);
    this.state = state;
  }

  get info(): WorkerInfo {
    return { id: this.id, scriptUrl: this.scriptUrl, state: this.state };
  }

  get stored(): StoredWorker {
    const { scriptUrl, type, file } = this;
    return {
      scriptUrl,
      type,
      file,
      scripts: [...this.scripts],
      answers: [...this.answers],
      digests: [...this.digests],
    };
  }

  /** Whether what it imports is still added to what it is stored with. */
  get takesScripts(): boolean {
    return this.state === "parsed" || this.state === "installing";
  }

  /** Undefined while it is stopped. */
  get peer(): Peer<AgentCalls> | undefined {
    return this.#run?.peer;
  }

  get isBusy(): boolean {
    return this.#events.size > 0;
  }

  /** Starts it if need be, and sends it an event. It counts as busy until that event waits for nothing more. */
  send<T>(event: (peer: Peer<AgentCalls>) => Promise<T>): Promise<T> {
    if (this.state === "redundant") return Promise.reject(new TypeError("The service worker has been replaced"));
    const run = this.#run ??= this.#start();
    const cancelLimit = runtime.idle(EVENT_LIMIT_MS, () => {
      this.#stop(run, new TypeError(`The service worker was stopped, since an event took over ${EVENT_LIMIT_MS} ms`));
    });
    run.loaded.catch((error) => this.#stop(run, error));
    const result = run.loaded.then(() => event(run.peer));
    // The event has ended once its answer is there and its `waitUntil()` promises have settled, however either went.
    const ended: Promise<void> = result
      .catch(() => {})
      .then(() => run.peer.watch("whenSettled"))
      .catch(() => {})
      .then(() => {
        cancelLimit();
        this.#events.delete(ended);
        if (!this.isBusy) this.owner.onIdle();
      });
    this.#events.add(ended);
    return result;
  }

  #start(): Run {
    const run = this.owner.start(this);
    // A thread can also end by itself, such as when it runs out of memory.
    run.thread.ended.then(() => this.#forget(run));
    return run;
  }

  #forget(run: Run): void {
    if (this.#run === run) this.#run = undefined;
  }

  #stop(run: Run, reason: Error): Promise<void> {
    this.#forget(run);
    return run.stop(reason);
  }

  /** Ends its thread at once. The next event starts another. */
  async stop(): Promise<void> {
    if (this.#run) await this.#stop(this.#run, new TypeError("The service worker was stopped"));
  }

  /** Its events keep no process alive by themselves, so an empty timer does while this waits for them. */
  async whenIdle(): Promise<void> {
    while (this.isBusy) {
      const cancel = runtime.after(EVENT_LIMIT_MS, () => {});
      await Promise.all(this.#events);
      cancel();
    }
  }

  async stopWhenIdle(): Promise<void> {
    await this.whenIdle();
    await this.stop();
  }
}
