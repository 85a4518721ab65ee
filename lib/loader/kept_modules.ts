// Lets a service worker run the code that it was installed with, whatever has become of the project's files since.

import type { Link } from "../base/mod.ts";
import type { LoaderPlan, LoaderServices } from "./plan.ts";

/** Answers a loader's questions as they were first answered. In any other kind of thread, it keeps nothing. */
export class KeptModules {
  readonly #answers: Map<string, unknown> | undefined;
  readonly #ownerId: string | undefined;
  readonly #host: Link<LoaderServices> | undefined;

  constructor({ kept, servedTo }: LoaderPlan, host: Link<LoaderServices> | undefined) {
    this.#answers = kept && new Map(kept);
    this.#ownerId = servedTo?.ownerId;
    this.#host = host;
  }

  /** The answer that is kept, or else the one that `find` gives. `sourceUrl` names the code that it is made from. */
  answer<T>(question: readonly string[], find: () => T, sourceUrl?: string): T {
    if (!this.#answers) return find();
    const key = JSON.stringify(question);
    if (this.#answers.has(key)) return this.#answers.get(key) as T;
    const answer = find();
    if (answer === undefined) return answer;
    this.#answers.set(key, answer);
    // It waits, so that the host has all the answers by the time that the script has run.
    this.#host!.askSync("keepAnswer", this.#ownerId, [key, answer], sourceUrl);
    return answer;
  }
}
