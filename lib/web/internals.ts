// State that a web API's objects keep from programs.

/** A subclass's private fields go on whatever object its base class returns. This one returns the object given. */
class OnObject {
  constructor(object: object) {
    return object;
  }
}

/** Works like a WeakMap, but through a private field, which costs the garbage collector far less. */
function hiddenField<State>(): { set(object: object, state: State): void; get(value: unknown): State | undefined } {
  return class Field extends OnObject {
    #state: State | undefined;

    static set(object: object, state: State): void {
      const field = #state in object ? object : new Field(object);
      field.#state = state;
    }

    static get(value: unknown): State | undefined {
      return typeof value === "object" && value !== null && #state in value ? value.#state : undefined;
    }
  };
}

/**
 * The hidden state of a family of classes that programs receive but cannot construct. It keeps the core's types out of
 * the public ones, and a sandboxed program's hands off the core.
 */
export class Internals<State> {
  readonly #states = hiddenField<State>();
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
    return this.#states.get(instance) !== undefined;
  }

  /** @throws {TypeError} If `instance` is not of this family. */
  of(instance: unknown, what = "The receiver"): State {
    const state = this.#states.get(instance);
    if (state === undefined) throw new TypeError(`${what} must be ${this.#description}`);
    return state;
  }
}
