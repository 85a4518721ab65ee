// Keeps other users and web pages out of a server, by a secret at the start of every path.
import { randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { isOwnHost } from "./loopback.ts";

const SECRET_BYTES = 16;

/** Text that nobody can guess. */
export function randomSecret(): string {
  return randomBytes(SECRET_BYTES).toString("hex");
}

/** The start of all of one server's paths. */
export class SecretPath {
  /** Such as "/3f…9c". */
  readonly prefix: string = `/${randomSecret()}`;

  /** The rest of a path, from the slash after the secret. Undefined if it does not begin with the secret. */
  after(path: string): string | undefined {
    const given = Buffer.from(path.slice(0, this.prefix.length));
    const wanted = Buffer.from(this.prefix);
    const rest = path.slice(this.prefix.length) || "/";
    return given.length === wanted.length && timingSafeEqual(given, wanted) && rest.startsWith("/") ? rest : undefined;
  }
}

/** Whether a browser says that another origin's page has made the request. Other clients say nothing. */
export function isFromOtherPage(request: IncomingMessage): boolean {
  const { origin, "sec-fetch-site": site, "sec-fetch-mode": mode } = request.headers;
  if (origin !== undefined) return !isOwnHost(/^http:\/\/(.*)$/.exec(origin)?.[1], request);
  return (site === "cross-site" || site === "same-site") && mode !== "navigate";
}
