// Lets asynchronous jobs that would cost too much together run one after another.
import { type Job, step } from "./job.ts";

/** A queue of jobs for each key. */
export class Turns {
  /** For each key, the end of the last job in its queue. */
  readonly #last = new Map<string, Promise<void>>();

  /** Runs `job` after the earlier ones of this key. A synchronous caller cannot wait for them, and goes ahead. */
  *take<T>(key: string, job: Job<T>): Job<T> {
    const earlier = this.#last.get(key);
    let finish!: () => void;
    const finished = new Promise<void>((resolve) => finish = resolve);
    const last = earlier ? earlier.then(() => finished) : finished;
    this.#last.set(key, last);
    last.then(() => {
      if (this.#last.get(key) === last) this.#last.delete(key);
    });
    try {
      if (earlier) yield* step(() => {}, () => earlier);
      return yield* job;
    } finally {
      finish();
    }
  }
}
