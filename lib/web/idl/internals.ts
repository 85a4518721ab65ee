// State that a web API's objects keep from programs.

/**
 * The hidden state of a family of classes that programs receive but cannot construct. It keeps the core's types out of
 * the public ones, and a sandboxed program's hands off the core.
 */
export class Internals<State> {
  readonly #states = new WeakMap<object, State>();
  readonly #description: string;
  #pending: State | undefined;

  /** `description` completes "… must be", such as "a FileSystemHandle". */
  constructor(description: string) {
    this.#description = description;
  }

  create<T>(constructor: { readonly prototype: T }, state: State): T {
    this.#pending = state;
    return new (constructor as unknown as new () => T)();
  }

  /** For the constructor: the state given to `create`. */
  claim(): State {
    const state = this.#pending;
    if (state === undefined) throw new TypeError("Illegal constructor");
    this.#pending = undefined;
    return state;
  }

  /** For the constructor of a class whose state other modules need: claims the state, and makes `of` find it. */
  attach(instance: object): void {
    this.#states.set(instance, this.claim());
  }

  /** Makes an object that exists already one of this family. */
  adopt(instance: object, state: State): void {
    this.#states.set(instance, state);
  }

  has(instance: unknown): boolean {
    return this.#states.has(instance as object);
  }

  /** @throws {TypeError} If `instance` is not of this family. */
  of(instance: unknown, what = "The receiver"): State {
    const state = this.#states.get(instance as object);
    if (state === undefined) throw new TypeError(`${what} must be ${this.#description}`);
    return state;
  }
}
