// A browser's task queue: https://html.spec.whatwg.org/multipage/webappapis.html#event-loop-processing-model
//
// All microtasks run between two tasks, and between the listeners of one event. Tasks follow each other without a turn
// of the runtime's event loop, until that has waited long enough or has a timer that a browser would run first.

import type { RuntimeAdapter } from "../../adapters/mod.ts";
import { delay, Fifo, runtime, whenMicrotasksEnd, yieldIfDue } from "../../base/mod.ts";

/** Tasks that run no listener follow each other at once, up to this many. */
const TASKS_AT_ONCE = 64;

/** Code that fires events, and yields after each piece of the program's code that it has run. */
export type Firing = Generator<void, void | object, void>;

/** The same with no generator. A call returns true once it has run one listener, or false if the task has ended. */
export type Task = () => boolean;

/** A place in the queue that waits for the timers without a delay. */
const TIMERS = Symbol("timers");

/** Reports an error that has no caller, as a browser does for one thrown by a callback. */
export function reportUncaught(error: unknown): void {
  runtime.microtask(() => {
    throw error;
  });
}

/** The tasks of one realm. Fake timers do not stop them. */
export class TaskQueue {
  readonly #adapter: RuntimeAdapter;
  #tasks = new Fifo<Task | typeof TIMERS>();
  #endOfTask: (() => void)[] = [];
  #isScheduled = false;
  /** Whether the first task has begun. */
  #isInsideTask = false;
  /** Whether the event loop is having its turn. */
  #isWaiting = false;

  constructor(adapter: RuntimeAdapter) {
    this.#adapter = adapter;
  }

  /** Whether no task is running or waiting, so that no IndexedDB transaction can be active. */
  get isIdle(): boolean {
    return !this.#isScheduled && this.#tasks.size === 0;
  }

  /** Queues a task. */
  add(task: Task | Firing): void {
    this.#tasks.push(typeof task === "function" ? task : () => !task.next().done);
    this.#schedule();
  }

  /** Queues a task of one piece. */
  run(action: () => void): void {
    let hasRun = false;
    this.add(() => {
      if (hasRun) return false;
      hasRun = true;
      action();
      return true;
    });
  }

  /**
   * Holds the tasks that are queued from now on until the timers without a delay have run. In a browser, a request to
   * storage travels to another process and back, and such a timer always comes first. Here it would take 1 ms, in which
   * a program can make a dozen requests.
   */
  letTimersPass(): void {
    this.#tasks.push(TIMERS);
    this.#schedule();
  }

  /** Runs `action` once the current microtasks have run, and before any further task or listener. */
  atEndOfTask(action: () => void): void {
    this.#endOfTask.push(action);
    this.#schedule();
  }

  /** Resolves in a task of its own. */
  next(): Promise<void> {
    return new Promise((resolve) => this.run(resolve));
  }

  /** Settles as `work` does, but as an answer from storage would: in a task, and after the timers that are due. */
  answer<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const inTask = (settle: () => void) => {
        this.letTimersPass();
        this.run(settle);
      };
      work.then((value) => inTask(() => resolve(value)), (error) => inTask(() => reject(error)));
    });
  }

  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    whenMicrotasksEnd(this.#resume);
  }

  readonly #resume = (): void => {
    while (this.#endOfTask.length > 0) {
      const actions = this.#endOfTask;
      this.#endOfTask = [];
      for (const action of actions) action();
    }
    this.#isScheduled = false;
    if (!this.#isWaiting) this.#advance();
  };

  #waitFor(turn: Promise<void>): void {
    this.#isWaiting = true;
    turn.then(() => {
      this.#isWaiting = false;
      this.#schedule();
    });
  }

  async #passTimers(): Promise<void> {
    await delay(0);
    // Timers that those have set are not waited for, or a program that polls would slow every request down to its pace.
    this.#adapter.takeZeroTimer();
  }

  /**
   * Runs the first task until it has called a listener. If it ends instead, none of the program's code has run since
   * the last microtasks, so the next task starts at once.
   */
  #advance(): void {
    const tasks = this.#tasks;
    for (let count = 0; tasks.size > 0 && count < TASKS_AT_ONCE; count++) {
      const task = tasks.first!;
      if (task === TIMERS) {
        tasks.shift();
        if (this.#adapter.takeZeroTimer()) return this.#waitFor(this.#passTimers());
        continue;
      }
      const turn = this.#isInsideTask ? undefined : yieldIfDue();
      if (turn) return this.#waitFor(turn);
      try {
        this.#isInsideTask = task();
      } catch (error) {
        this.#isInsideTask = false;
        reportUncaught(error);
      }
      if (this.#isInsideTask) break;
      tasks.shift();
    }
    if (tasks.size > 0) this.#schedule();
  }

  /** Drops the tasks that are waiting, as when their page goes. */
  clear(): void {
    this.#tasks = new Fifo();
    this.#isInsideTask = false;
  }
}
