// The forms in which FileReader and FileReaderSync give a Blob's bytes.

import { native } from "../../base/mod.ts";

const BYTE_ORDER_MARKS = { "utf-8": [0xef, 0xbb, 0xbf], "utf-16be": [0xfe, 0xff], "utf-16le": [0xff, 0xfe] };

function decoderFor(label: string | undefined): TextDecoder | undefined {
  try {
    return label === undefined ? undefined : new native.TextDecoder(label);
  } catch {
    return undefined;
  }
}

/** Decodes text: a byte order mark wins, then `encoding` if it is known, then the charset of `type`, then UTF-8. */
export function asText(bytes: Uint8Array, encoding?: string, type = ""): string {
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => mark.every((byte, at) => bytes[at] === byte));
  const charset = /;\s*charset="?([^";]+)/i.exec(type)?.[1];
  const decoder = decoderFor(marked?.[0]) ?? decoderFor(encoding) ?? decoderFor(charset) ?? new native.TextDecoder();
  // Node's shortcut for whole texts takes windows-1252 for Latin-1, and its streaming decoder does not.
  return decoder.encoding === "utf-8"
    ? decoder.decode(bytes)
    : decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** One character for each byte. */
export function asBinaryString(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return text;
}

export function asDataUrl(bytes: Uint8Array, type: string): string {
  return `data:${type || "application/octet-stream"};base64,${native.Buffer.from(bytes).toString("base64")}`;
}
