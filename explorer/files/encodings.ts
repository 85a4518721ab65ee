// Telling text from other bytes.

export type Encoding = "utf-8" | "windows-1252" | "utf-16le" | "utf-16be";

const MARKS: Record<string, Encoding> = { "255,254": "utf-16le", "254,255": "utf-16be" };

/** Control characters, but for those that lay text out or colour it. */
// deno-lint-ignore no-control-regex
const NOT_IN_TEXT = /(?![\t-\r\u{1b}\u{80}-\u{9f}])\p{Cc}/u;

/** The encodings that some bytes may be in, the likeliest first. */
function candidatesFor(bytes: Uint8Array): Encoding[] {
  const marked = MARKS[bytes.subarray(0, 2).join()];
  if (marked) return [marked];
  // Without a mark, UTF-16 shows by its zeros, which are all on one side.
  const start = bytes.subarray(0, 1024);
  const [even, odd] = [0, 1].map((side) => start.filter((byte, i) => i % 2 === side && byte === 0).length);
  if (odd > start.length / 4 && even < odd / 8) return ["utf-16le"];
  if (even > start.length / 4 && odd < even / 8) return ["utf-16be"];
  return ["utf-8", "windows-1252"];
}

/** Undefined if the bytes are not text. Unless they are whole, they may end in the middle of a character. */
export function encodingOf(bytes: Uint8Array, isWhole: boolean): Encoding | undefined {
  return candidatesFor(bytes).find((encoding) => {
    try {
      return !NOT_IN_TEXT.test(new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: !isWhole }));
    } catch {
      return false;
    }
  });
}

/** The first offset from `at` on that is not in the middle of a character. */
export function characterStart(bytes: Uint8Array, at: number, encoding: string): number {
  if (encoding.startsWith("utf-16")) {
    const isSecondHalf = (bytes[encoding === "utf-16le" ? at + 1 : at] & 0xfc) === 0xdc;
    return isSecondHalf ? at + 2 : at;
  }
  let start = at;
  while (encoding === "utf-8" && start < at + 3 && (bytes[start] & 0xc0) === 0x80) start++;
  return start;
}
