// From a file's bytes to the text of a field, and back to bytes that differ only where the text does.
import { diffArrays } from "diff";
import { type Encoding, encodingOf } from "./encodings.ts";

const BYTE_ORDER_MARK = "\ufeff";
const LINE_ENDING = /\r\n|\r|\n/g;
/** If comparing takes longer, so much has changed that lines are paired by their numbers. */
const COMPARING_MS = 3000;

export interface StoredText {
  encoding: Encoding;
  mark: string;
  /** As a text field has it, with "\n" after each line but the last. */
  text: string;
  /** What the file has for each "\n". */
  endings: string[];
}

/** Undefined if the bytes are not text. */
export function decode(bytes: Uint8Array): StoredText | undefined {
  const encoding = encodingOf(bytes, true);
  if (!encoding) return undefined;
  const whole = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const mark = whole.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
  const text = whole.slice(mark.length).replace(LINE_ENDING, "\n");
  return { encoding, mark, text, endings: whole.match(LINE_ENDING) ?? [] };
}

/** The ending that each line had: its own, or that of the line in whose place it stands. */
function formerEndings({ text, endings }: StoredText, lines: string[]): (string | undefined)[] {
  const isMixed = new Set(endings).size > 1;
  const changes = isMixed && diffArrays(text.split("\n"), lines, { timeout: COMPARING_MS });
  if (!changes) return endings;
  let at = 0;
  let replaced: string[] = [];
  return changes.flatMap(({ added, removed, count }) => {
    const source = added ? replaced : endings.slice(at, at += count);
    replaced = removed ? source : [];
    return removed ? [] : Array.from({ length: count }, (_, i) => source[i]);
  });
}

function withEndings(stored: StoredText, text: string): string {
  const lines = text.split("\n");
  const former = formerEndings(stored, lines);
  let ending = stored.endings[0] ?? "\n";
  return lines.map((line, i) => {
    if (i === lines.length - 1) return line;
    // A new line ends as the one above it does. So does an empty one whose "\n" would join the "\r" before it.
    const wouldJoin = i > 0 && line === "" && ending === "\r" && former[i] === "\n";
    if (!wouldJoin) ending = former[i] ?? ending;
    return line + ending;
  }).join("");
}

function toLatin1(text: string): Uint8Array {
  const all = new TextDecoder("windows-1252").decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  return Uint8Array.from(text, (character) => {
    const byte = all.indexOf(character);
    if (byte < 0) throw new Error(`The file is in Latin-1, which has no "${character}".`);
    return byte;
  });
}

/** @throws {Error} If the file's encoding lacks a character. */
export function encode(stored: StoredText, edited: string): Uint8Array {
  const text = stored.mark + withEndings(stored, edited);
  if (stored.encoding === "utf-8") return new TextEncoder().encode(text);
  if (stored.encoding === "windows-1252") return toLatin1(text);
  const units = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) units.setUint16(2 * i, text.charCodeAt(i), stored.encoding === "utf-16le");
  return new Uint8Array(units.buffer);
}
