// Requests, and the events that they get: https://w3c.github.io/IndexedDB/#request-api

import {
  defineInterface,
  defineNodeHandlers,
  defineNodeTarget,
  type ErrorNames,
  type EventFlags,
  EventNode,
  Internals,
  PathEvent,
  requireArguments,
  toDictionary,
  toInteger,
  webError,
} from "../../../web/mod.ts";

/** What is behind a request. */
export class RequestState extends EventNode {
  isDone = false;
  result: unknown;
  error: DOMException | null = null;
  readonly source: object | null;

  /** A request of a transaction has that for its parent. */
  constructor(source: object | null, transaction?: EventNode) {
    super();
    this.source = source;
    this.parent = transaction;
    this.target = requests.create(source ? IDBRequest : IDBOpenDBRequest, this);
  }

  finish(result: unknown, error: DOMException | null): void {
    this.isDone = true;
    this.result = result;
    this.error = error;
  }
}

const requests = new Internals<RequestState>("an IDBRequest");
let stateOf: (request: IDBRequest) => RequestState;

export function errorEvent(): PathEvent {
  return new PathEvent("error", { bubbles: true, cancelable: true });
}

/** The outcome of an operation, once it is there. */
export class IDBRequest {
  readonly #state = requests.claim();

  static {
    stateOf = (request) => request.#state;
  }

  #done(): RequestState {
    if (this.#state.isDone) return this.#state;
    throw new DOMException("The request has not finished", "InvalidStateError");
  }

  get result(): unknown {
    return this.#done().result;
  }

  get error(): DOMException | null {
    return this.#done().error;
  }

  get source(): object | null {
    return this.#state.source;
  }

  get transaction(): object | null {
    return this.#state.parent?.target ?? null;
  }

  get readyState(): "pending" | "done" {
    return this.#state.isDone ? "done" : "pending";
  }
}

/** The request to open or delete a database. */
export class IDBOpenDBRequest extends IDBRequest {}

/** Says that a database's version changes, or is about to. */
export class IDBVersionChangeEvent extends PathEvent {
  readonly #oldVersion: number;
  readonly #newVersion: number | null;

  constructor(type: string, init: EventFlags & { oldVersion?: number; newVersion?: number | null } = {}) {
    requireArguments("IDBVersionChangeEvent", arguments.length, 1);
    super(type, init);
    const { oldVersion = 0, newVersion = null } = toDictionary(init, "The options");
    this.#oldVersion = toInteger(oldVersion);
    this.#newVersion = newVersion === null ? null : toInteger(newVersion);
  }

  get oldVersion(): number {
    return this.#oldVersion;
  }

  get newVersion(): number | null {
    return this.#newVersion;
  }
}

defineInterface(IDBRequest, "IDBRequest");
defineInterface(IDBOpenDBRequest, "IDBOpenDBRequest");
defineInterface(IDBVersionChangeEvent, "IDBVersionChangeEvent");
defineNodeTarget(IDBRequest, stateOf!, ["success", "error"]);
defineNodeHandlers(IDBOpenDBRequest.prototype, stateOf!, ["blocked", "upgradeneeded"]);

/** Chromium reports all but a few failures of its storage as UnknownError. */
const ERROR_NAMES: ErrorNames = {
  "gone": "UnknownError",
  "closed": "UnknownError",
  "io": "UnknownError",
  "busy": "UnknownError",
  "lock-lost": "UnknownError",
  "bad-input": "UnknownError",
  "read-only": "ReadOnlyError",
};

/** What a request or a transaction reports for a failure. */
export function databaseError(error: unknown): DOMException {
  return webError(error, ERROR_NAMES) as DOMException;
}

export function invalidState(message: string): DOMException {
  return new DOMException(message, "InvalidStateError");
}

export function abortError(message = "The transaction was aborted"): DOMException {
  return new DOMException(message, "AbortError");
}
