// The requests that the minimal proposal's methods return.
import { defineEventHandlers, defineInterface, type EventHandler, Internals } from "../../web/mod.ts";

/** Does a request's work. It may report results on the way, through `emit`, which returns false once stopped. */
export type Work = (request: DOMRequest<unknown>, emit: (result: unknown) => boolean) => Promise<unknown>;

export const requests: Internals<{ work: Work; multiple?: boolean }> = new Internals("a DOMRequest");

const stopped = new WeakSet<object>();

/** An operation in progress. It fires `success` or `error`, and can also be awaited. */
export class DOMRequest<T, Outcome = T> extends EventTarget implements PromiseLike<Outcome> {
  /** A result is ready. */
  declare onsuccess: EventHandler<this, Event>;
  /** The operation has failed; see `error`. */
  declare onerror: EventHandler<this, Event>;

  readonly #outcome: Promise<Outcome>;
  #done = false;
  #result: T | undefined;
  #error: Error | null = null;

  /** Requests come from the methods of `Directory` and `FileHandle`; they cannot be constructed. */
  protected constructor() {
    super();
    const { work, multiple } = requests.claim();
    const emit = (result: unknown) => {
      if (stopped.has(this)) return false;
      this.#result = result as T;
      this.dispatchEvent(new Event("success"));
      return true;
    };
    this.#outcome = work(this as DOMRequest<unknown>, emit).then((result) => {
      this.#done = true;
      if (multiple) this.dispatchEvent(new Event("finish"));
      else emit(result);
      return result as Outcome;
    }, (error) => {
      this.#done = true;
      this.#error = error;
      this.dispatchEvent(new Event("error"));
      throw error;
    });
    // A program that listens for events never looks at the promise.
    this.#outcome.catch(() => {});
  }

  /** Whether the operation has ended. */
  get readyState(): "pending" | "done" {
    return this.#done ? "done" : "pending";
  }

  /** The latest result. */
  get result(): T | undefined {
    return this.#result;
  }

  /** Why the operation failed; null if it did not. */
  get error(): Error | null {
    return this.#error;
  }

  /** Makes the request awaitable. */
  then<A = Outcome, B = never>(
    onSuccess?: ((outcome: Outcome) => A | PromiseLike<A>) | null,
    onError?: ((error: Error) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.#outcome.then(onSuccess, onError);
  }

  /** As a promise's `catch`. */
  catch<B = never>(onError?: ((error: Error) => B | PromiseLike<B>) | null): Promise<Outcome | B> {
    return this.#outcome.catch(onError);
  }
}

/** A request that fires `success` for each of many results, then `finish`. Awaiting it gives them all. */
export class DOMMultiRequest<T> extends DOMRequest<T, T[]> {
  /** There are no more results. */
  declare onfinish: EventHandler<this, Event>;

  /** Finishes after the results given so far. */
  stop(): void {
    stopped.add(this);
  }
}

defineInterface(DOMRequest, "DOMRequest");
defineInterface(DOMMultiRequest, "DOMMultiRequest");
defineEventHandlers(DOMRequest.prototype, ["success", "error"]);
defineEventHandlers(DOMMultiRequest.prototype, ["finish"]);
