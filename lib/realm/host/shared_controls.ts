// The state of a test's controls, in memory that its workers share.

import type { TestHooks } from "../../buckets/mod.ts";

/** The words at the start of the buffer. The error's name and message follow them, as UTF-16. */
const STRICT = 0;
const HIDES_NODE = 1;
const FAILURE_LENGTH = 2;
const IS_OFFLINE = 3;
const ROUTES_FETCHES = 4;
const WORDS = 5;
const MAX_FAILURE_LENGTH = 1024;

/** What the core asks before it reads a File or writes. */
export class SharedControls implements TestHooks {
  readonly buffer: SharedArrayBuffer;
  readonly #words: Int32Array;
  readonly #text: Uint16Array;
  /** The very object that a test has given, for a write in its own thread. */
  #failure: { error: Error; text: string } | undefined;

  constructor(buffer: SharedArrayBuffer = new SharedArrayBuffer(4 * WORDS + 2 * MAX_FAILURE_LENGTH)) {
    this.buffer = buffer;
    this.#words = new Int32Array(buffer, 0, WORDS);
    this.#text = new Uint16Array(buffer, 4 * WORDS);
  }

  get strict(): boolean {
    return Atomics.load(this.#words, STRICT) === 1;
  }

  set strict(isOn: boolean) {
    Atomics.store(this.#words, STRICT, Number(isOn));
  }

  get hidesNode(): boolean {
    return Atomics.load(this.#words, HIDES_NODE) === 1;
  }

  set hidesNode(isOn: boolean) {
    Atomics.store(this.#words, HIDES_NODE, Number(isOn));
  }

  get isOffline(): boolean {
    return Atomics.load(this.#words, IS_OFFLINE) === 1;
  }

  set isOffline(isOn: boolean) {
    Atomics.store(this.#words, IS_OFFLINE, Number(isOn));
  }

  /** Whether a fetch has to ask the browser, which may have a service worker or a server for it. */
  get routesFetches(): boolean {
    return Atomics.load(this.#words, ROUTES_FETCHES) === 1;
  }

  set routesFetches(isOn: boolean) {
    Atomics.store(this.#words, ROUTES_FETCHES, Number(isOn));
  }

  /** Arms the next write, or with no error disarms it. */
  failNextWrite(error: Error | undefined): void {
    const text = error ? `${error.name}\n${error.message}`.slice(0, MAX_FAILURE_LENGTH) : "";
    this.#failure = error && { error, text };
    for (let i = 0; i < text.length; i++) this.#text[i] = text.charCodeAt(i);
    Atomics.store(this.#words, FAILURE_LENGTH, text.length);
  }

  beforeWrite(): void {
    const length = this.#words[FAILURE_LENGTH] && Atomics.exchange(this.#words, FAILURE_LENGTH, 0);
    if (length === 0) return;
    const text = String.fromCharCode(...this.#text.subarray(0, length));
    const [name, ...message] = text.split("\n");
    throw this.#failure?.text === text ? this.#failure.error : new DOMException(message.join("\n"), name);
  }
}
