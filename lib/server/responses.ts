// What the HTTP doors share in making and sending responses.
import type { IncomingMessage, ServerResponse } from "node:http";
import { CONDITIONAL_HEADERS } from "../api/url/mod.ts";

/** Text that stays text in HTML and XML, in an element or in an attribute. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Also escapes the marks that `encodeURIComponent` leaves, so that the result needs no escaping in markup or a header. */
export function encodePath(names: readonly string[]): string {
  const path = names.map((name) => encodeURIComponent(name.toWellFormed())).join("/");
  return path.replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function textResponse(status: number, message: string, headers: Record<string, string> = {}): Response {
  return new Response(`${message}\n`, { status, headers: { "content-type": "text/plain; charset=utf-8", ...headers } });
}

/** The headers of a request that set conditions, or ask for a range. */
export function conditionsOf({ headers }: IncomingMessage): Headers {
  return new Headers(CONDITIONAL_HEADERS.flatMap((name) => headers[name] ? [[name, `${headers[name]}`]] : []));
}

/** Sends a response. Unless it has a content security policy of its own, a browser runs no script in it. */
export async function send({ status, headers, body }: Response, response: ServerResponse): Promise<void> {
  // The browser's own page around a video loads it only if it keeps the origin.
  const isMedia = /^(audio|video)\//.test(headers.get("content-type") ?? "");
  response.writeHead(status, {
    "content-security-policy": isMedia ? "sandbox allow-same-origin" : "sandbox allow-downloads",
    ...Object.fromEntries(headers),
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
  });
  let isClosed = response.destroyed;
  let resume = () => {};
  response.on("drain", () => resume());
  response.on("close", () => {
    isClosed = true;
    resume();
  });
  for await (const chunk of body ?? []) {
    if (!isClosed && !response.write(chunk)) await new Promise<void>((resolve) => resume = resolve);
    if (isClosed) return;
  }
  response.end();
}
