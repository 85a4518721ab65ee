// Reads Playwright's storage state.
import { Buffer } from "node:buffer";
import { Fault, printable, quote } from "../../base/mod.ts";
import { DEFAULT_BUCKET, parseOrigin, type Shelf } from "../../buckets/mod.ts";
import { filesOf, type Path } from "../../files/mod.ts";
import { type Chunks, type Item, notice, type Remark, type Source, splitArchivePath } from "../item.ts";
import type { RecordItem, RecordSource } from "../records/items.ts";
import { databaseItems } from "./database_import.ts";
import { MAX_STATE_BYTES, type StateRecords } from "./state_format.ts";

/** What to take from a state. */
export interface StateChoice {
  /** Whether localStorage and IndexedDB are wanted. If not: how the user can ask for them, such as "Add --records". */
  records: true | { advice: string };
  /** Only this origin. */
  origin?: string;
}

/** What is to be imported of one origin. */
interface StateOrigin {
  origin: string;
  /** Undefined if it was saved without OPFS. */
  files?: Item[];
  records?: StateRecords;
}

/** A state whose outline has been checked. */
export interface ParsedState {
  origins: StateOrigin[];
  /** What it has that is not imported. */
  remarks: Remark[];
}

/** Base64 is decoded this many characters at a time. */
const PIECE = 1024 * 1024;

const invalid = (why: string) => new Fault("bad-input", `The input is not a Playwright storage state: ${why}`);
const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

/** PowerShell and Notepad write UTF-16, with or without a mark. JSON starts with ASCII, which shows the byte order. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xfe || first === 0) return "utf-16be";
  return first === 0xff || second === 0 ? "utf-16le" : "utf-8";
}

/** Whether a file's first 512 bytes start as JSON does, in UTF-8 or UTF-16, and not as a tar with an odd first name. */
export function looksLikeJson(head: Uint8Array): boolean {
  const text = String.fromCharCode(...head);
  return text.slice(257, 262) !== "ustar" && /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*[{[]/.test(text);
}

/** @throws {Fault} If the bytes are not JSON, or are too many. */
export async function parseJson(chunks: Chunks): Promise<unknown> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_STATE_BYTES) {
      throw new Fault("bad-input", `A storage state has at most ${MAX_STATE_BYTES} bytes. Use a tar archive for more.`);
    }
    pieces.push(chunk);
  }
  const bytes = Buffer.concat(pieces.splice(0));
  try {
    return JSON.parse(new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes));
  } catch (error) {
    throw invalid(error instanceof SyntaxError ? printable(error.message) : "its text is neither UTF-8 nor UTF-16");
  }
}

function* decode(base64: string): Generator<Uint8Array, void> {
  for (let at = 0; at < base64.length; at += PIECE) yield Buffer.from(base64.slice(at, at + PIECE), "base64");
}

function itemOf(entry: unknown, where: string): Item {
  if (!isObject(entry) || typeof entry.path !== "string") throw invalid(`${where} has no "path"`);
  const path = splitArchivePath(entry.path);
  const name = quote(entry.path);
  if ("kind" in path) return path;
  if (entry.type === "directory") return { kind: "directory", path };
  if (entry.type !== "file") throw invalid(`the "type" of ${name} is neither "file" nor "directory"`);
  if (typeof entry.base64 !== "string") throw invalid(`the file ${name} has no "base64"`);
  // Buffer would skip over what is not base64, and give wrong bytes.
  const compact = entry.base64.replace(/[\t\n\r ]+/g, "");
  const base64 = compact.length % 4 === 0 ? compact.slice(0, -2) + compact.slice(-2).replace(/=+$/, "") : compact;
  if (base64.length % 4 === 1 || /[^A-Za-z0-9+/]/.test(base64)) throw invalid(`the content of ${name} is not base64`);
  return { kind: "file", path, size: Math.floor(base64.length * 3 / 4), body: () => decode(base64) };
}

function filesIn({ opfs }: Record<string, unknown>, where: string): Item[] | undefined {
  if (opfs === undefined) return undefined;
  if (!Array.isArray(opfs)) throw invalid(`${where}.opfs is not a list`);
  return opfs.map((item, i) => itemOf(item, `${where}.opfs[${i}]`));
}

function recordsIn({ localStorage = [], indexedDB = [] }: Record<string, unknown>, where: string): StateRecords {
  const isValue = (item: unknown) => isObject(item) && typeof item.name === "string" && typeof item.value === "string";
  if (!Array.isArray(localStorage) || !localStorage.every(isValue)) {
    throw invalid(`${where}.localStorage is not a list of names and values`);
  }
  if (!Array.isArray(indexedDB)) throw invalid(`${where}.indexedDB is not a list`);
  return { localStorage, indexedDB };
}

const isFilled = (list: unknown) => Array.isArray(list) && list.length > 0;

/** Which of the two kinds of records there are, in words. It is empty if there are none. */
function kindsIn(entries: { localStorage?: unknown; indexedDB?: unknown }[]): string {
  const kinds = [];
  if (entries.some(({ indexedDB }) => isFilled(indexedDB))) kinds.push("IndexedDB");
  if (entries.some(({ localStorage }) => isFilled(localStorage))) kinds.push("localStorage");
  return kinds.join(" and ");
}

/** Why a state has nothing for an import of files alone. */
function noFilesFault(entries: Record<string, unknown>[], where: string, advice: string): Fault {
  const kinds = kindsIn(entries);
  const saving = "context.storageState({ opfs: true })";
  const rest = kinds ? `, only ${kinds}. ${advice} to import that, or save it with` : ". Save it with";
  return new Fault("bad-input", `The storage state has no OPFS ${where}${rest} ${saving}.`);
}

/**
 * Checks the outline of a state's JSON, and picks what is wanted.
 *
 * @throws {Fault} If it is malformed, or has nothing of what is wanted.
 */
export function parseState(json: unknown, { records, origin: only }: StateChoice): ParsedState {
  if (!isObject(json) || !Array.isArray(json.origins)) throw invalid(`it has no "origins" list`);
  const all = json.origins.map((entry: unknown, i) => {
    const where = `origins[${i}]`;
    if (!isObject(entry) || typeof entry.origin !== "string") throw invalid(`${where} has no "origin"`);
    const isRead = records === true || entry.opfs !== undefined;
    return { entry, where, origin: isRead ? parseOrigin(entry.origin) : printable(entry.origin) };
  });
  const wanted = all.filter(({ origin }) => only === undefined || origin === only);
  if (only !== undefined && wanted.length === 0) {
    const others = all.map(({ origin }) => origin).join(", ") || "no origin";
    const what = records === true ? "nothing" : "no OPFS";
    throw new Fault("not-found", `The storage state has ${what} for ${only}, only for ${others}`);
  }
  const state: ParsedState = { origins: [], remarks: [] };
  for (const { entry, where, origin } of wanted) {
    const files = filesIn(entry, where);
    if (records === true) {
      state.origins.push({ origin, files, records: recordsIn(entry, where) });
      continue;
    }
    if (files) state.origins.push({ origin, files });
    const kinds = kindsIn([entry]);
    if (kinds) {
      state.remarks.push(notice("ignored", `The ${kinds} of ${origin}. ${records.advice} to import that too.`));
    }
  }
  if (records !== true && state.origins.length === 0) {
    throw noFilesFault(wanted.map(({ entry }) => entry), only ? `for ${only}` : "in it", records.advice);
  }
  if (isFilled(json.cookies)) state.remarks.push(notice("ignored", "The cookies, since a store keeps none."));
  return state;
}

function* recordItems(records: StateRecords, origin: string): Generator<RecordItem | Remark, void> {
  for (const database of records.indexedDB) yield* databaseItems(database, origin);
  for (const { name, value } of records.localStorage) yield { kind: "localStorage", key: name, value };
}

/**
 * What an import of a state takes in.
 *
 * @param shelfOf Where each origin goes.
 * @param directory Where on that shelf its files go.
 */
export function* stateSources(
  state: ParsedState,
  shelfOf: (origin: string) => Shelf,
  directory: { root?: string; path?: Path } = {},
): Generator<Source | RecordSource | Remark, void> {
  const { root = DEFAULT_BUCKET, path = [] } = directory;
  yield* state.remarks;
  for (const { origin, files, records } of state.origins) {
    const shelf = shelfOf(origin);
    if (files) yield { target: { files: filesOf(shelf, root), path }, items: files };
    if (records && kindsIn([records])) {
      yield { bucket: shelf.bucket(DEFAULT_BUCKET), records: recordItems(records, origin) };
    }
  }
}
