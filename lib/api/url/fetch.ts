// `fetch` for `filesystem:` URLs.
import type { Shelf } from "../../buckets/mod.ts";
import { filesOf } from "../../files/mod.ts";
import { ownRealm, parseUrl, webError } from "../../web/mod.ts";
import { respond } from "./respond.ts";

function isRequest(input: unknown): input is Request {
  return typeof input === "object" && input !== null && "url" in input;
}

/** The URL of anything that `fetch` accepts. */
export function urlOf(input: string | URL | Request): string {
  return isRequest(input) ? input.url : `${input}`;
}

/** `fetch` for one origin's `filesystem:` URLs. */
export async function fetchFile(shelf: Shelf, input: string | URL | Request, init?: RequestInit): Promise<Response> {
  const url = urlOf(input);
  const request = isRequest(input) ? input : undefined;
  const signal = init?.signal ?? request?.signal;
  signal?.throwIfAborted();
  try {
    const { root, path } = parseUrl(url, shelf.key.origin);
    const method = `${init?.method ?? request?.method ?? "GET"}`.toUpperCase();
    const headers = new ownRealm.classes.Headers(init?.headers ?? request?.headers);
    const response = await ownRealm.answer(respond(filesOf(shelf, root!), path, { method, headers, signal }));
    return Object.defineProperty(response, "url", { value: url.replace(/#.*/s, "") });
  } catch (error) {
    throw webError(error);
  }
}
