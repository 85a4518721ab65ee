// Requests and responses on their way between threads. A response's body is streamed, a few chunks ahead of its reader.

import { headOf, makeImmutable, withOrigin } from "../../api/caches/mod.ts";
import { native, newChannel, type Port, runtime } from "../../base/mod.ts";
import { type Realm, tagOf } from "../../web/mod.ts";
import type { WithTransfer } from "./peer.ts";
import { referrerFor } from "./referrer.ts";

/** What the runtimes' Request does not keep, or does not let a constructor set. */
const REQUEST_TRAITS = {
  mode: "cors",
  destination: "",
  credentials: "same-origin",
  cache: "default",
  referrer: "about:client",
  referrerPolicy: "",
  integrity: "",
  keepalive: false,
};
/** A body of fewer chunks is sent whole at once, so its sender is free even if no one reads it. */
const CHUNKS_AHEAD = 32;
const NULL_BODY_STATUSES = [101, 204, 205, 304];

/** A request as plain data. */
export interface SentRequest {
  readonly url: string;
  readonly method: string;
  readonly headers: [string, string][];
  readonly body: Uint8Array | null;
  readonly redirect: Request["redirect"];
  readonly traits: typeof REQUEST_TRAITS;
  /** Whether a redirect has led to it. */
  readonly isRedirected?: boolean;
}

/** A response. If it has a body, it transfers the port to read that from, and then perhaps that of `watchSender`. */
export interface SentResponse extends WithTransfer {
  readonly status: number;
  readonly statusText: string;
  readonly headers: [string, string][];
  readonly url: string;
  readonly type: Response["type"];
  readonly redirected: boolean;
}

/** What an aborted fetch fails with. The signals of an older jsdom have no reason. */
export function abortReason(signal: AbortSignal): unknown {
  return signal.reason ?? new DOMException("The fetch was aborted", "AbortError");
}

/** A GET that the browser makes by itself, for a page or a script. */
export function requestFor(
  url: string,
  traits: Partial<SentRequest["traits"]>,
  headers: [string, string][] = [],
): SentRequest {
  const all = { ...REQUEST_TRAITS, referrer: "", ...traits };
  return { url, method: "GET", headers, body: null, redirect: "manual", traits: all };
}

/** Takes the request's body. `sources` are what it was made from, which may know more of it. */
export async function sendRequest(
  realm: Realm,
  request: Request,
  ...sources: (object | undefined)[]
): Promise<SentRequest> {
  const { url, method, redirect = "follow" } = request;
  const traitOf = ([name, fallback]: [string, unknown]) => {
    const given = [...sources, request].map((source) => source && Reflect.get(source, name));
    const value = given.find((value) => value !== undefined) ?? fallback;
    return [name, typeof fallback === "boolean" ? !!value : `${value}`];
  };
  const traits = Object.fromEntries(Object.entries(REQUEST_TRAITS).map(traitOf));
  traits.referrer = referrerFor(realm, url, traits);
  const body = request.body === null ? null : new Uint8Array(await request.arrayBuffer());
  const headers: [string, string][] = [...request.headers];
  if (!request.headers.has("accept")) headers.push(["accept", "*/*"]);
  return { url, method, headers, body, redirect, traits };
}

/** Makes a request and its clones show `traits`, whatever the runtime has kept. */
export function withTraits(
  request: Request,
  traits: Partial<SentRequest["traits"]>,
  guard: "immutable" | "none" = "none",
): Request {
  const clone = () => withTraits(Object.getPrototypeOf(request).clone.call(request), traits, guard);
  for (const [name, value] of Object.entries({ ...traits, clone })) {
    Object.defineProperty(request, name, { value, configurable: true });
  }
  if (guard === "immutable") makeImmutable(request.headers);
  return request;
}

export function receiveRequest(
  { classes }: Realm,
  { url, method, headers, body, redirect, traits }: SentRequest,
  guard: "immutable" | "none" = "none",
): Request {
  // The runtime is told all that it takes, so that `new Request(request)` has it too.
  const mode = traits.mode === "navigate" ? "same-origin" : traits.mode;
  const init = { ...traits, mode, method, headers, body, redirect };
  return withTraits(new classes.Request(url, init as RequestInit), traits, guard);
}

/** Each message from the reader asks for more chunks, or with `false` cancels. Null ends the body, and a text fails it. */
function sendBody(body: ReadableStream<Uint8Array>, onEnd: () => void): Port {
  const [here, there] = newChannel();
  const reader = body.getReader();
  const cancel = () => {
    here.close();
    reader.cancel().catch(() => {});
    onEnd();
  };
  async function sendSome(): Promise<void> {
    try {
      for (let count = 0; count < CHUNKS_AHEAD; count++) {
        const { done, value } = await reader.read();
        if (!done && tagOf(value) !== "Uint8Array") throw new TypeError("A body's chunks must be Uint8Arrays");
        // Copied, since it may be a small view of a large buffer.
        here.postMessage(done ? null : new Uint8Array(value));
        if (done) return onEnd();
      }
    } catch (error) {
      here.postMessage(`${error}`);
      onEnd();
    }
  }
  here.onmessage = ({ data: wantsMore }) => wantsMore ? sendSome() : cancel();
  here.addEventListener("close", cancel);
  here.unref();
  sendSome();
  return there;
}

function receiveBody([port, alarm]: Port[], signal: AbortSignal | null | undefined): ReadableStream<Uint8Array> {
  let onChunk = () => {};
  let chunksDue = CHUNKS_AHEAD;
  let hasEnded = false;
  const end = () => {
    hasEnded = true;
    port.onmessage = null;
    port.postMessage(false);
    port.close();
    alarm?.close();
    onChunk();
  };
  return new native.ReadableStream<Uint8Array>({
    start(controller) {
      const fail = (error: unknown) => {
        if (hasEnded) return;
        controller.error(error);
        end();
      };
      port.onmessage = ({ data }) => {
        port.unref();
        if (typeof data === "string") return fail(new TypeError(`The response's body has failed: ${data}`));
        if (data !== null) {
          chunksDue--;
          controller.enqueue(new runtime.mainGlobal.Uint8Array(data));
          return onChunk();
        }
        controller.close();
        end();
      };
      const onSenderGone = () => fail(new TypeError("The response's sender has gone"));
      port.addEventListener("close", onSenderGone);
      if (alarm) alarm.onmessage = onSenderGone;
      alarm?.unref();
      signal?.addEventListener("abort", () => fail(abortReason(signal)), { once: true });
      port.unref();
    },
    pull() {
      port.ref();
      if (chunksDue === 0) {
        chunksDue = CHUNKS_AHEAD;
        port.postMessage(true);
      }
      return new Promise<void>((resolve) => onChunk = resolve);
    },
    cancel: end,
  }, { highWaterMark: 0 });
}

/**
 * `onSent` is called once all of its body has been sent, or is not wanted.
 *
 * @throws {TypeError} Unless it is a response that can be read.
 */
export function sendResponse(response: Response, what: string, onSent: () => void = () => {}): SentResponse {
  if (typeof response?.arrayBuffer !== "function" || !("status" in response)) {
    throw new TypeError(`${what} is not a Response`);
  }
  if (response.type === "error") throw new TypeError(`${what} is a network error`);
  if (response.bodyUsed || response.body?.locked) throw new TypeError(`${what} has a body that has been used`);
  const { url, type, redirected, body } = response;
  const head = headOf(response);
  const { status, statusText } = head;
  const headers = [...head.headers].filter(([name]) => name !== "set-cookie");
  if (!body) onSent();
  return { status, statusText, headers, url, type, redirected, transfer: body ? [sendBody(body, onSent)] : [] };
}

/**
 * Makes the body fail if `whenSent` rejects before all of it has come. Its reader would otherwise wait for good on Deno,
 * where a port does not always hear that the thread at its other end has gone.
 */
export function watchSender(response: SentResponse, whenSent: () => Promise<void>): SentResponse {
  if (response.transfer.length === 0) return response;
  const [here, alarm] = newChannel();
  whenSent().catch(() => here.postMessage(null)).then(() => here.close());
  return { ...response, transfer: [...response.transfer, alarm] };
}

/** Tells the sender that no one will read the body. */
export function discardBody({ transfer }: SentResponse): void {
  const ports = transfer as Port[];
  ports[0]?.postMessage(false);
  for (const port of ports) port.close();
}

export function headerOf({ headers }: SentResponse, name: string): string | undefined {
  return headers.find(([other]) => other.toLowerCase() === name)?.[1];
}

export function receiveResponse({ classes }: Realm, sent: SentResponse, signal?: AbortSignal | null): Response {
  const { status, statusText, headers, transfer } = sent;
  const hasBody = transfer.length > 0 && !NULL_BODY_STATUSES.includes(status);
  if (!hasBody) discardBody(sent);
  const body = hasBody ? receiveBody(transfer as Port[], signal) : null;
  return withOrigin(new classes.Response(body, { status, statusText, headers }), sent, "immutable");
}
