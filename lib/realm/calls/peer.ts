// Calls in both directions over one port, which arrive in the order in which they were made.

import { onEachMessage, type Port, runtime } from "../../base/mod.ts";

/** An argument or a result that has things to transfer lists them here. Passing it on transfers them again. */
export interface WithTransfer {
  readonly transfer: readonly object[];
}

interface Failure {
  readonly name: string;
  readonly message: string;
  readonly stack: string | undefined;
  readonly isException: boolean;
}

type Message =
  | { id: number; method: string; args: unknown[] }
  | { id: number; result: unknown }
  | { id: number; failure: Failure };

// deno-lint-ignore no-explicit-any
type Methods<T> = Record<keyof T, (...args: any[]) => unknown>;
type Result<Method> = Method extends (...args: never[]) => infer R ? Promise<Awaited<R>> : never;

interface Pending {
  readonly keepsAlive: boolean;
  resolve(result: never): void;
  reject(error: unknown): void;
}

const ERROR_CLASSES = { EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };

function transferIn(values: readonly unknown[]): Transferable[] {
  return values.flatMap((value) => (value as Partial<WithTransfer> | undefined)?.transfer ?? []) as Transferable[];
}

/** A thrown value that is no error, as text. An object shows its fields. */
function textOf(thrown: unknown): string {
  return typeof thrown === "string" ? thrown : runtime.builtin("node:util").inspect(thrown);
}

function failureOf(error: unknown): Failure {
  const { name = "Error", message = textOf(error), stack } = Object(error) as Partial<Error>;
  return { name: `${name}`, message: `${message}`, stack, isException: error instanceof DOMException };
}

function errorOf({ name, message, stack, isException }: Failure): Error {
  const ErrorClass = Object.hasOwn(ERROR_CLASSES, name) ? ERROR_CLASSES[name as keyof typeof ERROR_CLASSES] : Error;
  const error = isException ? new DOMException(message, name) : Object.assign(new ErrorClass(message), { name });
  return stack ? Object.defineProperty(error, "stack", { value: stack, configurable: true, writable: true }) : error;
}

/** One end. It keeps the process alive only while it waits for an answer. */
export class Peer<Remote extends Methods<Remote>> {
  readonly #port: Port;
  readonly #service: object;
  readonly #pending = new Map<number, Pending>();
  #keepingAlive = 0;
  #lastId = 0;
  #closedBy: Error | undefined;

  /** `service` has the methods that the other end can call. */
  constructor(port: Port, service: object) {
    this.#port = port;
    this.#service = service;
    onEachMessage<Message>(port, (message) => this.#hear(message));
    port.unref();
  }

  call<M extends keyof Remote & string>(method: M, ...args: Parameters<Remote[M]>): Result<Remote[M]> {
    return this.#send(method, args, true) as Result<Remote[M]>;
  }

  /** The same for an answer that may never come, and that the process need not wait for. */
  watch<M extends keyof Remote & string>(method: M, ...args: Parameters<Remote[M]>): Result<Remote[M]> {
    return this.#send(method, args, false) as Result<Remote[M]>;
  }

  /** The same for a call whose answer does not matter. It resolves even if the other end fails, or has gone. */
  tell<M extends keyof Remote & string>(method: M, ...args: Parameters<Remote[M]>): Promise<void> {
    return this.#send(method, args, true).then(() => {}, () => {});
  }

  /** As `postMessage` does, it throws at once if the arguments cannot be cloned or transferred. */
  #send(method: string, args: unknown[], keepsAlive: boolean): Promise<unknown> {
    if (this.#closedBy) return Promise.reject(this.#closedBy);
    const id = ++this.#lastId;
    this.#port.postMessage({ id, method, args } satisfies Message, transferIn(args));
    if (keepsAlive && this.#keepingAlive++ === 0) this.#port.ref();
    return new Promise((resolve, reject) => this.#pending.set(id, { keepsAlive, resolve, reject }));
  }

  #hear(message: Message): void {
    if ("method" in message) return void this.#answer(message.id, message.method, message.args);
    const pending = this.#pending.get(message.id);
    if (!pending) return;
    this.#pending.delete(message.id);
    if (pending.keepsAlive && --this.#keepingAlive === 0) this.#port.unref();
    if ("failure" in message) pending.reject(errorOf(message.failure));
    else pending.resolve(message.result as never);
  }

  async #answer(id: number, method: string, args: unknown[]): Promise<void> {
    if (this.#closedBy) return;
    try {
      const result = await Reflect.apply(Reflect.get(this.#service, method), this.#service, args);
      if (!this.#closedBy) this.#port.postMessage({ id, result } satisfies Message, transferIn([result]));
    } catch (error) {
      if (!this.#closedBy) this.#port.postMessage({ id, failure: failureOf(error) } satisfies Message);
    }
  }

  /** Fails all calls with `reason`, now and from now on. Without one, those that are waiting never end. */
  close(reason?: Error): void {
    if (this.#closedBy) return;
    this.#closedBy = reason ?? new DOMException("The page has gone", "InvalidStateError");
    this.#port.close();
    if (reason) this.#pending.forEach(({ reject }) => reject(reason));
    this.#pending.clear();
  }
}
