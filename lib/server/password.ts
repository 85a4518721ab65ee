// Keeps other users out of a server whose address they can see: https://www.rfc-editor.org/rfc/rfc7617
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { textResponse } from "./responses.ts";

/** Digests are compared, since they are of one length. */
function digestOf(password: string): Uint8Array {
  return createHash("sha256").update(password.normalize()).digest();
}

/** The answer to a request that lacks the password. Any user name will do. */
export function askForPassword({ headers }: IncomingMessage, password: string): Response | undefined {
  const encoded = /^Basic +(\S+)$/i.exec(headers.authorization ?? "")?.[1] ?? "";
  const credentials = Buffer.from(encoded, "base64").toString();
  const given = /:(.*)/s.exec(credentials)?.[1];
  if (given !== undefined && timingSafeEqual(digestOf(given), digestOf(password))) return undefined;
  return textResponse(401, "This server needs its password, with any user name", {
    "www-authenticate": 'Basic realm="originfs", charset="UTF-8"',
  });
}
