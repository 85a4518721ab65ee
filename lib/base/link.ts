// Calls from one thread to an object in another, with or without blocking.

import { native } from "./native.ts";
import { runtime } from "./runtime.ts";
import { Atomics, sharedWords } from "./shared_memory.ts";

/** Node's types have the global class, and no type of its name. */
export type WebPort = typeof MessagePort.prototype;

/** The runtimes' ports have these two, which the web's lack. */
export type Port = WebPort & { ref(): void; unref(): void };

interface Call {
  readonly method: string;
  readonly args: unknown[];
  /** Where the answer goes, if one is wanted. */
  readonly reply?: WebPort;
  /** Set to 1 once the answer is there, for a caller that blocks. */
  readonly done?: Int32Array;
}

type Answer = { result: unknown } | { message: string };

// deno-lint-ignore no-explicit-any
type Methods<T> = Record<keyof T, (...args: any[]) => unknown>;

/** The runtime's `node:worker_threads`. */
export function threads(): typeof import("node:worker_threads") {
  return runtime.builtin("node:worker_threads");
}

/** The two ends of a new channel of the runtime's own. */
export function newChannel(): [Port, Port] {
  const { port1, port2 } = new native.MessageChannel();
  return [port1 as Port, port2 as Port];
}

/** Hears a port's messages. On Node it does without events, the first of which would load the whole HTTP client. */
export function onEachMessage<T>(port: WebPort, hear: (data: T) => void): void {
  if ("Deno" in runtime.mainGlobal) port.onmessage = ({ data }) => hear(data);
  else (port as unknown as { on(type: "message", listener: (data: T) => void): void }).on("message", hear);
}

function resultOf<T>(answer: Answer): T {
  if ("message" in answer) throw new Error(answer.message);
  return answer.result as T;
}

/** Answers the calls that come through a port. It does not keep the process alive. */
export function answerCalls<Service extends Methods<Service>>(port: Port, service: Service): void {
  port.onmessage = async ({ data }) => {
    const { method, args, reply, done } = data as Call;
    let answer: Answer;
    try {
      answer = { result: await service[method as keyof Service](...args) };
    } catch (error) {
      answer = { message: `${(error as Error)?.message ?? error}` };
    }
    reply?.postMessage(answer);
    reply?.close();
    if (!done) return;
    Atomics.store(done, 0, 1);
    Atomics.notify(done, 0);
  };
  port.unref();
}

/** The caller's end. An error arrives as a plain one with the same message. */
export class Link<Service extends Methods<Service>> {
  readonly #port: WebPort;

  constructor(port: WebPort) {
    this.#port = port;
  }

  /** Calls a method, and wants no answer. Ports among the arguments are transferred. */
  tell<M extends keyof Service & string>(method: M, ...args: Parameters<Service[M]>): void {
    this.#port.postMessage({ method, args } satisfies Call, args.filter((item) => item instanceof native.MessagePort));
  }

  ask<M extends keyof Service & string>(
    method: M,
    ...args: Parameters<Service[M]>
  ): Promise<Awaited<ReturnType<Service[M]>>> {
    const [here, reply] = newChannel();
    this.#port.postMessage({ method, args, reply } satisfies Call, [reply]);
    return new Promise<Answer>((resolve) => onEachMessage(here, resolve))
      .finally(() => here.close())
      .then(resultOf<Awaited<ReturnType<Service[M]>>>);
  }

  /** Blocks this thread until the other one has answered, which needs a turn of that one's event loop. */
  askSync<M extends keyof Service & string>(
    method: M,
    ...args: Parameters<Service[M]>
  ): Awaited<ReturnType<Service[M]>> {
    const [here, reply] = newChannel();
    const done = sharedWords(1);
    this.#port.postMessage({ method, args, reply, done } satisfies Call, [reply]);
    Atomics.wait(done, 0, 0);
    const answer = threads().receiveMessageOnPort(here as never)!.message;
    here.close();
    return resultOf(answer);
  }
}
