// Serves one origin's files over HTTP, read-only.
import type { IncomingMessage } from "node:http";
import { respond } from "../api/url/mod.ts";
import { Fault, printable } from "../base/mod.ts";
import type { Shelf } from "../buckets/mod.ts";
import { filesOf } from "../files/mod.ts";
import { isDirectory, replacementCheck } from "../store/mod.ts";
import { parseUrl } from "../web/mod.ts";

import type { Handler, Log } from "./loopback.ts";
import { conditionsOf, encodePath, escapeMarkup, textResponse } from "./responses.ts";

/** A page of links. A path that ends with an empty name is a directory's. */
function listing(title: string, paths: string[][]): Response {
  const links = paths.map((path) =>
    `<li><a href="./${escapeMarkup(encodePath(path))}">${escapeMarkup(printable(path.join("/")))}</a></li>\n`
  );
  const heading = escapeMarkup(printable(title));
  const page = `<!doctype html>\n<title>${heading}</title>\n<h1>${heading}</h1>\n<ul>\n${links.join("")}</ul>\n`;
  return new Response(page, { headers: { "content-type": "text/html; charset=utf-8" } });
}

async function answer(shelf: Shelf, request: IncomingMessage): Promise<Response> {
  const { method = "", url = "" } = request;
  if (method !== "GET" && method !== "HEAD") {
    return textResponse(405, "The files are read-only", { allow: "GET, HEAD" });
  }
  if (!url.startsWith("/")) return textResponse(400, "The request needs a path");
  const { origin } = shelf.key;
  const { root, path } = parseUrl(`filesystem:${origin}${url}`);
  if (!root) return listing(origin, shelf.roots().map((root) => [...root.split("/"), ""]));
  const files = filesOf(shelf, root);
  const names = [...root.split("/"), ...path, ""];
  if (isDirectory(files.find(path))) {
    if (!url.split("?")[0].endsWith("/")) {
      return textResponse(302, "This is a directory", { location: `/${encodePath(names)}` });
    }
    const entries = Array.from(files.list(path), (entry) => isDirectory(entry) ? [entry.name, ""] : [entry.name]);
    return listing(`${origin}/${names.join("/")}`, entries);
  }
  return await respond(files, path, { method, headers: conditionsOf(request), labelsCharset: true });
}

function failure(error: unknown, warn: Log): Response {
  const kind = error instanceof Fault ? error.kind : undefined;
  if (kind === "not-found" || kind === "bad-url" || kind === "security") return textResponse(404, "Not found");
  warn((error as Error).message);
  return textResponse(500, (error as Error).message);
}

/** Serves one origin's files, read-only, at /ROOT/PATH. `warn` hears of what goes wrong on this side. */
export function fileServer(shelf: Shelf, warn: Log): Handler {
  const assertInPlace = replacementCheck(shelf.volume.path);
  return async (request) => {
    try {
      assertInPlace();
      return await answer(shelf, request);
    } catch (error) {
      return failure(error, warn);
    }
  };
}
