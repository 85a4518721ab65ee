// Reading the parts of a request.
import type { IncomingMessage } from "node:http";
import { quote } from "../base/mod.ts";
import { isPathStep, type Path, PATH_STEP_RULE } from "../files/mod.ts";
import { unlessIdle } from "../server/mod.ts";
import { HttpError } from "./status.ts";

export function headerOf({ headers }: IncomingMessage, name: string): string | undefined {
  return headers[name]?.toString();
}

/** Whether a request is from the WebDAV client of macOS. */
export function isFromFinder(request: IncomingMessage): boolean {
  return /^WebDAV(FS|Lib)\//.test(headerOf(request, "user-agent") ?? "");
}

function decodeName(step: string): string {
  let name;
  try {
    // A client that leaves UTF-8 unescaped arrives here with a character for each byte.
    name = decodeURIComponent(step.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`));
  } catch {
    throw new HttpError(400, `${quote(step)} is not percent-encoded UTF-8`);
  }
  if (!isPathStep(name)) throw new HttpError(400, `${quote(name)}: ${PATH_STEP_RULE}`);
  return name;
}

/** The names in a URL's path. */
export function namesIn(path: string): Path {
  // Dropping it would make the request one for another entry.
  if (path.includes("#")) throw new HttpError(400, "A request has no fragment. Write # in a name as %23");
  return path.split("?")[0].split("/").filter(Boolean).map(decodeName);
}

/** The Depth header, which must be one of those allowed. Without one, it is "infinity". */
export function depthOf(request: IncomingMessage, ...allowed: string[]): string {
  const depth = headerOf(request, "depth")?.toLowerCase().replace(/,\s*noroot$/, "") ?? "infinity";
  if (!allowed.includes(depth)) throw new HttpError(400, `Depth must be ${allowed.join(" or ")} here`);
  return depth;
}

/** The length that a client has announced for its body. Finder sends chunks, and says it in a header of its own. */
export function announcedLength(request: IncomingMessage): number | undefined {
  const text = headerOf(request, "content-length") ?? headerOf(request, "x-expected-entity-length");
  if (text !== undefined && !/^\d{1,15}$/.test(text)) throw new HttpError(400, `${quote(text)} is not a length`);
  return text === undefined ? undefined : Number(text);
}

/** A request, and how many milliseconds to wait for each piece of its body. */
export interface Upload {
  readonly request: IncomingMessage;
  readonly idleTimeout: number;
}

/** The body as it arrives. Leaving the loop early keeps the connection, so that the client hears why. */
export async function* chunksOf({ request, idleTimeout }: Upload): AsyncGenerator<Uint8Array> {
  const chunks = request.iterator({ destroyOnReturn: false });
  try {
    while (true) {
      const next = await unlessIdle(chunks.next(), idleTimeout).catch(() => "broken" as const);
      if (next === "idle") throw new HttpError(408, `The client has sent nothing for ${idleTimeout / 1000} s`);
      if (next === "broken" || (next.done && !request.complete)) {
        throw new HttpError(400, "The client went away before it had sent everything");
      }
      if (next.done) return;
      yield next.value;
    }
  } finally {
    // Not awaited: a read that is under way may never end.
    chunks.return?.().catch(() => {});
  }
}

/** A body that is short enough to hold. */
export async function readBody(upload: Upload, limit: number): Promise<Uint8Array<ArrayBuffer>> {
  const assertFits = (length: number) => {
    if (length > limit) throw new HttpError(413, `This body can have at most ${limit} bytes`);
  };
  assertFits(announcedLength(upload.request) ?? 0);
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunksOf(upload)) {
    length += chunk.length;
    assertFits(length);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
