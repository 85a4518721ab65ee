// What lies behind the service workers: the offline flag, the test's server, and the project's files.

import { native, quote, runtime } from "../../base/mod.ts";
import { originOfUrl } from "../../buckets/mod.ts";
import { readText } from "../../loader/mod.ts";
import { type Realm, withoutFragment } from "../../web/mod.ts";
import {
  discardBody,
  headerOf,
  receiveRequest,
  receiveResponse,
  requestFor,
  sendResponse,
  type SentRequest,
  type SentResponse,
} from "../calls/mod.ts";
import { findSiteFile, type Host, isOwnUrl, SCRIPT_ENDINGS } from "../host/mod.ts";

/** Answers a request. With no answer, it goes on to the project's files and the network. */
type Server = (request: Request) => Response | undefined | Promise<Response | undefined>;

/** One step of a fetch. Undefined leaves it to the project's files and the network. */
export type Fetcher = (request: SentRequest) => Promise<SentResponse | undefined>;

/** A `fetch` that asks neither a service worker nor the server: only the project's files, and then the network. */
export type OutsideFetch = (url: string, init: RequestInit & { method: string }) => Promise<Response>;

const MAX_REDIRECTS = 20;
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const SCRIPT_TYPE = /^\s*(text|application)\/(x-)?(java|ecma)script\s*(;|$)/i;

export function isRedirect(response: SentResponse): boolean {
  return REDIRECT_STATUSES.includes(response.status) && headerOf(response, "location") !== undefined;
}

export function isSuccess({ status }: SentResponse): boolean {
  return status >= 200 && status < 300;
}

export function isScript(response: SentResponse): boolean {
  return SCRIPT_TYPE.test(headerOf(response, "content-type") ?? "");
}

/**
 * The request that a redirect leads to: https://fetch.spec.whatwg.org/#http-redirect-fetch
 *
 * @throws {TypeError} If that is not an HTTP or HTTPS URL.
 */
function redirected(request: SentRequest, response: SentResponse): SentRequest {
  const target = new native.URL(headerOf(response, "location")!, response.url || request.url);
  if (!/^https?:$/.test(target.protocol)) {
    throw new TypeError(
      `Failed to fetch ${quote(request.url)}: it redirects to ${quote(target.href)}, which is not HTTP`,
    );
  }
  const isSameOrigin = target.origin === new native.URL(request.url).origin;
  const headers = request.headers.filter(([name]) => isSameOrigin || !/^authorization$/i.test(name));
  const next = { ...request, url: target.href, headers, isRedirected: true };

  const { status } = response;
  const becomesGet = status === 303 ? request.method !== "HEAD" : status < 303 && request.method === "POST";
  if (!becomesGet) return next;
  return { ...next, method: "GET", body: null, headers: headers.filter(([name]) => !/^content-/i.test(name)) };
}

/** What a page gets of a response when it follows no redirects. */
export function withRedirectHidden(response: SentResponse): SentResponse {
  if (!isRedirect(response)) return response;
  discardBody(response);
  return { ...response, type: "opaqueredirect", transfer: [] };
}

/** Why a service worker may not answer a request so, if it may not: https://fetch.spec.whatwg.org/#http-fetch */
export function objectionTo(response: SentResponse, { redirect }: SentRequest): string | undefined {
  if (response.redirected && redirect !== "follow") return "has been redirected";
  if (response.type === "opaqueredirect" && redirect !== "manual") return "is an opaque redirect";
}

/** Follows redirects. Returns the last request, with its response if it has one. */
export async function follow(first: SentRequest, fetcher: Fetcher): Promise<[SentRequest, SentResponse | undefined]> {
  let request = first;
  for (let count = 0; count <= MAX_REDIRECTS; count++) {
    const response = await fetcher(request);
    if (!response) return [request, undefined];
    if (!isRedirect(response)) return [request, response];
    discardBody(response);
    if (request.redirect === "error") break;
    request = redirected(request, response);
  }
  throw new TypeError(`Failed to fetch ${quote(first.url)}: it redirects`);
}

/** The network of one site. */
export class Network {
  server: Server | undefined;
  readonly #realm: Realm;
  readonly #host: Host;
  readonly #origin: string;
  readonly #outside: OutsideFetch;

  constructor(realm: Realm, host: Host, origin: string, outside: OutsideFetch) {
    this.#outside = outside;
    this.#realm = realm;
    this.#host = host;
    this.#origin = origin;
  }

  /** Gives a response the address and the type that a fetch would, unless it has been fetched itself. */
  asFetched(response: SentResponse, { url, isRedirected = false }: SentRequest): SentResponse {
    const type = originOfUrl(new native.URL(url)) === this.#origin ? "basic" : "cors";
    return {
      ...response,
      url: response.url || withoutFragment(url),
      redirected: response.url ? response.redirected : isRedirected,
      type: response.type === "default" ? type : response.type,
    };
  }

  /** @throws {TypeError} If the site is offline, or the server fails. */
  readonly ask: Fetcher = async (request) => {
    if (this.#host.controls.isOffline) {
      throw new TypeError(`Failed to fetch ${quote(request.url)}: the site is offline`);
    }
    try {
      const isOwn = isOwnUrl(this.#realm, this.#origin, new native.URL(request.url));
      const response = isOwn ? await this.server?.(receiveRequest(this.#realm, request)) : undefined;
      return response === undefined ? undefined : this.asFetched(sendResponse(response, "Its answer"), request);
    } catch (cause) {
      throw new TypeError(`Failed to fetch ${quote(request.url)}: the server has failed. ${cause}`, { cause });
    }
  };

  /** Goes to the project's files, or to the real network. */
  async fetchOutside(
    { url, method, headers, body, redirect, isRedirected = false }: SentRequest,
  ): Promise<SentResponse> {
    const init = { method, headers, body: body as BodyInit | null, redirect };
    const response = sendResponse(await this.#outside(url, init), "The network's answer");
    return { ...response, redirected: response.redirected || isRedirected };
  }

  /** The project's file for a script's URL, as a `file:` URL. */
  scriptFile(href: string): string | undefined {
    const url = new native.URL(href);
    const isOwn = url.protocol === "file:" || isOwnUrl(this.#realm, this.#origin, url);
    return isOwn ? findSiteFile(this.#host.layout, url, SCRIPT_ENDINGS) : undefined;
  }

  readFile(file: string): string {
    return readText(runtime.builtin("node:url").fileURLToPath(file));
  }

  textOf(response: SentResponse): Promise<string> {
    return receiveResponse(this.#realm, response).text();
  }

  /** The script that `fetcher` has at a URL. Undefined if it has none there, so that a file of the project may serve. */
  async servedScript(url: string, fetcher: Fetcher, destination = "script"): Promise<string | undefined> {
    const mode = destination === "script" ? "no-cors" : "same-origin";
    const request = requestFor(url, { destination, mode }, [["accept", "*/*"]]);
    const [, response] = await follow({ ...request, redirect: "follow" }, fetcher);
    if (response && isSuccess(response) && isScript(response)) return await this.textOf(response);
    if (response) discardBody(response);
  }
}
