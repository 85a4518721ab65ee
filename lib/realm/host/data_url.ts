// The bytes of a `data:` URL. The parser is large, so this module is loaded at its first use.

import parseDataUrl from "npm:data-urls@7.0.0";
import { quote } from "../../base/mod.ts";

/** @throws {TypeError} If the URL is malformed. */
export function bytesOfDataUrl(url: string): Uint8Array {
  const parsed: { body: Uint8Array } | null = parseDataUrl(url);
  if (!parsed) throw new TypeError(`${quote(url)} is not a valid data: URL`);
  return parsed.body;
}
