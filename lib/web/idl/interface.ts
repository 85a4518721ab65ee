// Gives a class the shape that Web IDL gives an interface: https://webidl.spec.whatwg.org/#js-interfaces

/**
 * How an interface differs from the plain class that implements it. Methods are listed with their required arguments.
 */
export interface Shape {
  /** Methods that throw for a wrong receiver or too few arguments. One that is in no list has no required argument. */
  methods?: Record<string, number>;
  /** Methods that reject instead. */
  promises?: Record<string, number>;
  /** The `length` of methods that accept fewer arguments here than in a browser, and of the `constructor`. */
  lengths?: Record<string, number>;
  constants?: Record<string, number>;
}

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** @throws {TypeError} If a method was given fewer arguments than it needs. */
export function requireArguments(method: string, given: number, needed: number): void {
  if (given < needed) {
    throw new TypeError(`${method}() needs ${needed} argument${needed > 1 ? "s" : ""}, but got ${given}`);
  }
}

/** Wraps a method in the checks that come before its own steps. */
function guard(prototype: object, tag: string, name: string, method: Method, required: number): Method {
  return function (...args) {
    if (!Object.prototype.isPrototypeOf.call(prototype, this as object)) {
      throw new TypeError(`${name}() must be called on a ${tag}`);
    }
    requireArguments(name, args.length, required);
    return method.apply(this, args);
  };
}

function rejecting(method: Method): Method {
  return function (...args) {
    try {
      return method.apply(this, args);
    } catch (error) {
      return Promise.reject(error);
    }
  };
}

function shapeMethod(prototype: object, tag: string, name: string, method: Method, shape: Shape): Method {
  const own = (list?: Record<string, number>) => (list && Object.hasOwn(list, name) ? list[name] : undefined);
  const required = own(shape.promises) ?? own(shape.methods);
  let shaped = required === undefined ? method : guard(prototype, tag, name, method, required);
  if (own(shape.promises) !== undefined) shaped = rejecting(shaped);
  return Object.defineProperties(shaped, {
    name: { value: name },
    length: { value: own(shape.lengths) ?? required ?? 0 },
  });
}

const tags = new Set<string>();

/** Whether this library has an interface of that name. */
export function isOwnInterface(tag: string): boolean {
  return tags.has(tag);
}

/** Makes a class look like a browser's interface called `tag`. */
export function defineInterface(constructor: { readonly prototype: object }, tag: string, shape: Shape = {}): void {
  const { prototype } = constructor;
  tags.add(tag);
  // The class may be called otherwise in the source, or by a bundler.
  Object.defineProperty(constructor, "name", { value: tag });
  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (name === "constructor") continue;
    if (typeof descriptor.value === "function") {
      descriptor.value = shapeMethod(prototype, tag, name, descriptor.value, shape);
    }
    Object.defineProperty(prototype, name, { ...descriptor, enumerable: true });
  }
  Object.defineProperty(prototype, Symbol.toStringTag, { value: tag, configurable: true });
  if (shape.lengths && Object.hasOwn(shape.lengths, "constructor")) {
    Object.defineProperty(constructor, "length", { value: shape.lengths.constructor });
  }
  for (const [name, value] of Object.entries(shape.constants ?? {})) {
    for (const target of [constructor, prototype]) Object.defineProperty(target, name, { value, enumerable: true });
  }
}

/**
 * An asynchronous iterator over what a generator yields. Unlike the generator itself, and like a browser's iterators,
 * it is not ended by a `break`.
 */
export function resumable<T>(generator: AsyncGenerator<T, undefined>): AsyncGenerator<T, undefined> {
  const leave = (value: undefined) => Promise.resolve({ done: true, value });
  return Object.defineProperty(generator, "return", { value: leave, configurable: true, writable: true });
}
