// The explorer's server: its page, the endpoints that the page calls, and WebDAV for what it does to files.
import type { IncomingMessage } from "node:http";
import { native } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { type LocalServer, SecretPath, textResponse } from "../server/mod.ts";
import { typeOfName } from "../web/mod.ts";
import { davHandler, HttpError, listenInSecret, readBody, type ServerPlan, Share } from "../webdav/mod.ts";
import type { State } from "./answers.ts";
import { PAGE_FILES } from "./built_page.ts";
import { CACHE_ENDPOINTS } from "./caches/endpoints.ts";
import { CHECKPOINT_ENDPOINTS } from "./checkpoints/endpoints.ts";
import { Tickets } from "./downloads.ts";
import type { Endpoints, Query } from "./endpoints.ts";
import { archive, fileCopy } from "./files/copies.ts";
import { FILE_ENDPOINTS } from "./files/endpoints.ts";
import { LOCAL_ENDPOINTS } from "./local/endpoints.ts";
import { ORIGIN_ENDPOINTS } from "./origins/endpoints.ts";
import { RECORD_ENDPOINTS } from "./records/endpoints.ts";
import { ShownStore } from "./shown_store.ts";

const PAGE_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; media-src 'self'; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const MAX_ACTION_BYTES = 64 * 1024 * 1024;

const state: Query = ({ version, share: { readOnly, volume } }): State => {
  return { version, readOnly, store: volume.path ?? ":memory:" };
};

const SUBJECTS: Endpoints[] = [
  { queries: { state } },
  ORIGIN_ENDPOINTS,
  FILE_ENDPOINTS,
  RECORD_ENDPOINTS,
  CACHE_ENDPOINTS,
  LOCAL_ENDPOINTS,
  CHECKPOINT_ENDPOINTS,
];
const QUERIES = new Map(SUBJECTS.flatMap(({ queries = {} }) => Object.entries(queries)));
const DOWNLOADS = new Map(SUBJECTS.flatMap(({ downloads = {} }) => Object.entries(downloads)));
export const ACTIONS = new Map(SUBJECTS.flatMap(({ actions = {} }) => Object.entries(actions)));

function pageFile(name: string): Response {
  if (!Object.hasOwn(PAGE_FILES, name)) throw new HttpError(404, "There is no such page");
  return new Response(PAGE_FILES[name], {
    headers: {
      "content-type": `${typeOfName(name)}; charset=utf-8`,
      "content-security-policy": PAGE_POLICY,
      "referrer-policy": "same-origin",
    },
  });
}

/** Aborted if the connection ends. It is kept alive between requests, and so gets one signal for all of them. */
const signals = new WeakMap<object, AbortSignal>();

function signalOf({ socket }: IncomingMessage): AbortSignal {
  if (!signals.has(socket)) {
    const controller = new AbortController();
    socket.once("close", () => controller.abort());
    signals.set(socket, controller.signal);
  }
  return signals.get(socket)!;
}

class Explorer {
  readonly #store: ShownStore;
  readonly #share: Share;
  readonly #tickets = new Tickets();
  readonly #dav: ReturnType<typeof davHandler>;

  constructor(share: Share) {
    this.#store = new ShownStore(share);
    this.#share = share;
    this.#dav = davHandler(share);
  }

  async #bodyOf(request: IncomingMessage): Promise<Record<string, unknown>> {
    const bytes = await readBody({ request, idleTimeout: this.#share.idleTimeout }, MAX_ACTION_BYTES);
    try {
      return Object(await new Response(bytes).json());
    } catch {
      throw new HttpError(400, "The body must be JSON");
    }
  }

  async #act(request: IncomingMessage, name: string): Promise<Response> {
    const action = ACTIONS.get(name);
    if (!action) throw new HttpError(405, "This can only be read");
    if (this.#share.readOnly) throw new HttpError(403, "The store is read-only");
    const body = await this.#bodyOf(request);
    const result = await action(this.#store, body).finally(() => this.#store.noteChange());
    return Response.json(result ?? null);
  }

  async #call(request: IncomingMessage, path: string): Promise<Response> {
    const share = this.#share;
    try {
      share.assertInPlace();
    } catch (error) {
      // The page shows this. It asks twice a second, so a thrown refusal would flood the log.
      return textResponse(500, (error as Error).message);
    }
    const { pathname, searchParams } = new native.URL(`http://localhost${path}`);
    const name = pathname.slice(1);
    if (request.method === "POST") return await this.#act(request, name);
    if (name === "download") return Response.json(this.#tickets.stateOf(searchParams.get("of") ?? ""));
    const download = DOWNLOADS.get(name);
    if (download) return await download(this.#store, searchParams, signalOf(request), request);
    const query = QUERIES.get(name);
    if (!query) throw new HttpError(404, "There is no such query");
    return Response.json(await share.call(() => share.fs.together("read", () => query(this.#store, searchParams))));
  }

  answer(request: IncomingMessage, url: string): Promise<Response> {
    const ticket = /[?&]ticket=([\w-]{1,64})$/.exec(url)?.[1];
    return ticket ? this.#tickets.follow(ticket, () => this.#route(request, url)) : this.#route(request, url);
  }

  async #route(request: IncomingMessage, url: string): Promise<Response> {
    const [, first, rest] = /^\/([^/?]*)(.*)$/s.exec(url)!;
    const isReading = request.method === "GET" || request.method === "HEAD";
    if (first === "files") {
      const copy = await fileCopy(this.#share, request, rest);
      return copy ?? await this.#dav(request, rest).finally(() => isReading || this.#store.noteChange());
    }
    if (first === "api" && (isReading || request.method === "POST")) return await this.#call(request, rest);
    if (!isReading) throw new HttpError(405, "This can only be read");
    if (first === "archive") return archive(this.#share, rest);
    return pageFile(first || "index.html");
  }
}

export function startExplorer(volume: Volume, plan: ServerPlan): Promise<LocalServer> {
  const secret = new SecretPath();
  const explorer = new Explorer(new Share(volume, `${secret.prefix}/files`, plan));
  return listenInSecret(secret, plan, async (request, url) => {
    // The page's own links are relative, so its address needs the slash.
    if (request.url === secret.prefix) {
      return new Response(null, { status: 302, headers: { location: `${secret.prefix}/` } });
    }
    return await explorer.answer(request, url);
  });
}
