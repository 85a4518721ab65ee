// The forms in which FileReader and FileReaderSync give a Blob's bytes.

/** Decodes text: a byte order mark wins, then `encoding` if it is known, then UTF-8. */
export function asText(bytes: Uint8Array, encoding?: string): string {
  const mark = bytes[0] << 8 | bytes[1];
  const marked = mark === 0xfffe
    ? "utf-16le"
    : mark === 0xfeff
    ? "utf-16be"
    : mark === 0xefbb && bytes[2] === 0xbf && "utf-8";
  let decoder;
  try {
    decoder = new TextDecoder(marked || encoding);
  } catch {
    decoder = new TextDecoder();
  }
  return decoder.decode(bytes);
}

/** One character for each byte. */
export function asBinaryString(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return text;
}

export function asDataUrl(bytes: Uint8Array, type: string): string {
  return `data:${type || "application/octet-stream"};base64,${btoa(asBinaryString(bytes))}`;
}
