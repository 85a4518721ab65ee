// A value outside the components, which those that use it follow.
import { useLayoutEffect, useState } from "preact/hooks";

export class Observable<T> {
  readonly #listeners = new Set<() => void>();
  #value: T;

  constructor(value: T) {
    this.#value = value;
  }

  get value(): T {
    return this.#value;
  }

  set value(value: T) {
    if (value === this.#value) return;
    this.#value = value;
    for (const listener of this.#listeners) listener();
  }

  /** Returns the function that stops the calls. */
  listen(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}

/** The current value. The component is drawn again when it changes. */
export function useValue<T>(observable: Observable<T>): T {
  const [, redraw] = useState({});
  useLayoutEffect(() => observable.listen(() => redraw({})), [observable]);
  return observable.value;
}
