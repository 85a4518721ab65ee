// A DOM's FormData as a body: https://html.spec.whatwg.org/multipage/form-control-infrastructure.html#multipart-form-data
//
// The runtime encodes only its own FormData, and that class is out of reach once a DOM has taken its global name.

import { native } from "../../base/mod.ts";
import { readBlobSync } from "../../web/mod.ts";

const withCrLf = (text: string): string => text.replace(/\r\n?|\n/g, "\r\n");

/** A name, quoted for a header. */
const quoted = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;

/** The bytes of a form, and the content type that goes with them. */
export function encodeForm(form: FormData): { body: Blob; type: string } {
  const boundary = `----${native.crypto.randomUUID()}`;
  const parts: BlobPart[] = [];
  for (const [name, value] of form) {
    parts.push(`--${boundary}\r\nContent-Disposition: form-data; name=${quoted(withCrLf(name))}`);
    if (typeof value === "string") {
      parts.push(`\r\n\r\n${withCrLf(value)}\r\n`);
    } else {
      const type = value.type || "application/octet-stream";
      parts.push(`; filename=${quoted(value.name)}\r\nContent-Type: ${type}\r\n\r\n`, readBlobSync(value), "\r\n");
    }
  }
  parts.push(`--${boundary}--\r\n`);
  return { body: new native.Blob(parts), type: `multipart/form-data; boundary=${boundary}` };
}
