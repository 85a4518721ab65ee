// Merges a page's equivalent calls: https://w3c.github.io/ServiceWorker/#schedule-job-algorithm

/** The calls of `register()`, `update()` and `unregister()` that one realm waits for. */
export class Jobs {
  /** For each scope, its last job, until that has its result. */
  readonly #last = new Map<string, { key: string; result: Promise<unknown> }>();

  /** Starts a job, unless the scope's last one has the same description and no result yet. Then both get that one's. */
  schedule<T>(scope: string, description: unknown, start: () => Promise<T>): Promise<T> {
    const key = JSON.stringify(description);
    let job = this.#last.get(scope);
    if (job?.key !== key) {
      const started = { key, result: start() };
      const forget = () => this.#last.get(scope) === started && this.#last.delete(scope);
      started.result.then(forget, forget);
      this.#last.set(scope, started);
      job = started;
    }
    // Each caller has a promise of its own, so a rejection that it ignores is reported.
    return job.result.then((result) => result as T);
  }

  forgetAll(): void {
    this.#last.clear();
  }
}
