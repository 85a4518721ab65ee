// Serves one origin's files over HTTP, read-only.
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { CONDITIONAL_HEADERS, respond } from "../api/url/mod.ts";
import { Fault, printable } from "../base/mod.ts";
import type { Shelf } from "../buckets/mod.ts";
import { filesOf } from "../files/mod.ts";
import { isDirectory } from "../store/mod.ts";
import { parseUrl } from "../web/mod.ts";

const escapeHtml = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
const encodePath = (names: readonly string[]) => names.map((name) => encodeURIComponent(name.toWellFormed())).join("/");

function text(status: number, message: string, headers: Record<string, string> = {}): Response {
  return new Response(`${message}\n`, { status, headers: { "content-type": "text/plain; charset=utf-8", ...headers } });
}

/** A page of links. A path that ends with an empty name is a directory's. */
function listing(title: string, paths: string[][]): Response {
  const links = paths.map((path) =>
    `<li><a href="./${escapeHtml(encodePath(path))}">${escapeHtml(printable(path.join("/")))}</a></li>\n`
  );
  const heading = escapeHtml(printable(title));
  const page = `<!doctype html>\n<title>${heading}</title>\n<h1>${heading}</h1>\n<ul>\n${links.join("")}</ul>\n`;
  return new Response(page, { headers: { "content-type": "text/html; charset=utf-8" } });
}

async function answer(shelf: Shelf, { method = "", url = "", headers, socket }: IncomingMessage): Promise<Response> {
  // Another name that resolves to this address would let that name's pages read the files.
  const [, port = "80"] = /^(?:127\.0\.0\.1|localhost)(?::(\d+))?$/i.exec(headers.host ?? "") ?? [, ""];
  if (port !== `${socket.localPort}`) return text(403, "This server answers only to 127.0.0.1 and localhost");
  if (method !== "GET" && method !== "HEAD") return text(405, "The files are read-only", { allow: "GET, HEAD" });
  if (!url.startsWith("/")) return text(400, "The request needs a path");
  const { origin } = shelf.key;
  const { root, path } = parseUrl(`filesystem:${origin}${url}`);
  if (!root) return listing(origin, shelf.roots().map((root) => [...root.split("/"), ""]));
  const files = filesOf(shelf, root);
  const names = [...root.split("/"), ...path, ""];
  if (isDirectory(files.find(path))) {
    if (!url.split("?")[0].endsWith("/")) {
      return text(302, "This is a directory", { location: `/${encodePath(names)}` });
    }
    const entries = Array.from(files.list(path), (entry) => isDirectory(entry) ? [entry.name, ""] : [entry.name]);
    return listing(`${origin}/${names.join("/")}`, entries);
  }
  const conditions = CONDITIONAL_HEADERS.flatMap((name) => headers[name] ? [[name, `${headers[name]}`]] : []);
  return await respond(files, path, { method, headers: new Headers(conditions), labelsCharset: true });
}

function failure(error: unknown, warn: (message: string) => void): Response {
  const kind = error instanceof Fault ? error.kind : undefined;
  if (kind === "not-found" || kind === "bad-url" || kind === "security") return text(404, "Not found");
  warn((error as Error).message);
  return text(500, (error as Error).message);
}

async function send({ status, headers, body }: Response, response: ServerResponse): Promise<void> {
  // No page may run scripts. The browser's own page around a video loads it only if it keeps the origin.
  const isMedia = /^(audio|video)\//.test(headers.get("content-type") ?? "");
  response.writeHead(status, {
    ...Object.fromEntries(headers),
    "content-security-policy": isMedia ? "sandbox allow-same-origin" : "sandbox allow-downloads",
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
  });
  let isClosed = false;
  let resume = () => {};
  response.on("drain", () => resume()).on("close", () => (isClosed = true, resume()));
  for await (const chunk of body ?? []) {
    if (!isClosed && !response.write(chunk)) await new Promise<void>((resolve) => resume = resolve);
    if (isClosed) return;
  }
  response.end();
}

/** Serves one origin's files, read-only, at /ROOT/PATH. `warn` hears of what goes wrong on this side. */
export function fileServer(shelf: Shelf, warn: (message: string) => void): RequestListener {
  return async (request, response) => {
    try {
      await send(await answer(shelf, request).catch((error) => failure(error, warn)), response);
    } catch (error) {
      warn((error as Error).message);
      response.destroy();
    }
  };
}
