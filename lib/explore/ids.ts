// Short names for stored things, which fit into an address.
import { createHash } from "node:crypto";
import { native } from "../base/mod.ts";

const MAX_WHOLE_LENGTH = 120;
/** With a digest after it, this is longer than any text that is kept whole. */
const BEGINNING_LENGTH = 100;
const MAX_CELL_LENGTH = 10_000;

/** Differs for any two texts, even in a lone surrogate. */
export function digestOf(text: string): string {
  return createHash("sha256").update(native.Buffer.from(text, "utf16le")).digest("base64url");
}

/** The id of a row that a text of any length names. It is a string in JSON, which begins as that text does. */
export function idOf(text: string): string {
  return JSON.stringify(text.length > MAX_WHOLE_LENGTH ? `${text.slice(0, BEGINNING_LENGTH)}…${digestOf(text)}` : text);
}

/** What a message calls the row of an id. */
export function beginningOf(id: string): string {
  return id.replace(/^"|(?<=…)[\w-]{43}"$|"$/g, "");
}

/** As much of a text as a row of a list gets, or as there is room for. */
export function shorten(text: string, room: number = MAX_CELL_LENGTH): string {
  return text.length > room ? `${text.slice(0, room)}…` : text;
}
