// From a request to the method that answers it: https://www.rfc-editor.org/rfc/rfc4918
import type { IncomingMessage } from "node:http";
import { get, put } from "./content.ts";
import { Exchange } from "./exchange.ts";
import { FinderFiles } from "./finder_files.ts";
import { lock, unlock } from "./locking.ts";
import { copy, makeCollection, move, remove } from "./namespace.ts";
import { propfind } from "./propfind.ts";
import { proppatch } from "./proppatch.ts";
import { namesIn } from "./request.ts";
import type { Share } from "./share.ts";
import { HttpError } from "./status.ts";

type Method = (exchange: Exchange) => Promise<Response>;

const READING = new Map<string, Method>([["GET", get], ["HEAD", get], ["PROPFIND", propfind]]);
const CHANGING = new Map<string, Method>([
  ["PUT", put],
  ["MKCOL", makeCollection],
  ["DELETE", remove],
  ["COPY", copy],
  ["MOVE", move],
  ["PROPPATCH", proppatch],
  ["LOCK", lock],
  ["UNLOCK", unlock],
]);

/** Says what the server can do. Finder mounts one without locks, which are class 2, read-only. */
export function optionsResponse({ readOnly }: Share): Response {
  const allow = ["OPTIONS", ...READING.keys(), ...readOnly ? [] : CHANGING.keys()].join(", ");
  return new Response(null, {
    headers: { allow, "dav": readOnly ? "1" : "1, 2", "ms-author-via": "DAV", "content-length": "0" },
  });
}

/** Answers requests for paths below a share's top. It throws what `refuse` turns into a response. */
export function davHandler(share: Share): (request: IncomingMessage, path: string) => Promise<Response> {
  const finderFiles = new FinderFiles();
  return async (request, path) => {
    const name = request.method!;
    if (name === "OPTIONS") return optionsResponse(share);
    const method = READING.get(name) ?? CHANGING.get(name);
    if (!method) throw new HttpError(405, `There is no method ${name} here`);
    if (share.readOnly && CHANGING.has(name)) throw new HttpError(403, "This server is read-only");
    share.assertInPlace();
    const exchange = new Exchange(share, request, namesIn(path));
    return await finderFiles.takes(exchange) ? finderFiles.answer(exchange) : method(exchange);
  };
}
