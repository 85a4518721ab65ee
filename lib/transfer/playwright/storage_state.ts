// Playwright's storage state.
import { Buffer } from "node:buffer";
import { Fault, printable, quote } from "../../base/mod.ts";
import { parseOrigin, Shelf, type Volume } from "../../buckets/mod.ts";
import { type Files, filesOf } from "../../files/mod.ts";
import { aligned } from "../chunks.ts";
import type { Exported } from "../exporter.ts";
import { type Chunks, type FileItem, type Item, splitArchivePath } from "../item.ts";
import type { OriginRecords } from "./state_records.ts";

/** The parts of Playwright's storage state that an export has. `browser.newContext({ storageState })` takes it. */
export interface StorageState<Value = never> {
  /** Always empty: a store has no cookies. */
  cookies: never[];
  /** Each origin's OPFS, as a list of its entries. */
  origins: {
    origin: string;
    /** Empty unless `records` was set. */
    localStorage: Value[];
    /** Missing unless `records` was set. */
    indexedDB?: object[];
    opfs: { path: string; type: "file" | "directory"; base64?: string }[];
  }[];
}

/** One origin's entries. */
export interface OriginItems {
  origin: string;
  items: Iterable<Item>;
}

/** The JSON has to fit in one string, and V8's longest is just under 512 MiB. */
const MAX_STATE_BYTES = 500 * 1024 * 1024;
/** Base64 is decoded this many characters at a time. */
const PIECE = 1024 * 1024;

const invalid = (why: string) => new Fault("bad-input", `The input is not a Playwright storage state: ${why}`);
const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

/** PowerShell and Notepad write UTF-16, with or without a mark. JSON starts with ASCII, which shows the byte order. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xfe || first === 0) return "utf-16be";
  return first === 0xff || second === 0 ? "utf-16le" : "utf-8";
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

/**
 * The origins of a parsed storage state that have an `opfs` list.
 *
 * @throws {Fault} If it is malformed, or was saved without OPFS.
 */
export function readStorageState(state: unknown, needsOpfs = true): OriginItems[] {
  if (!isObject(state) || !Array.isArray(state.origins)) throw invalid(`it has no "origins" list`);
  const found = state.origins.flatMap((entry: unknown, i): OriginItems[] => {
    if (!isObject(entry) || typeof entry.origin !== "string") throw invalid(`origins[${i}] has no "origin"`);
    if (entry.opfs === undefined) return [];
    if (!Array.isArray(entry.opfs)) throw invalid(`origins[${i}].opfs is not a list`);
    const items = entry.opfs.map((item, j) => itemOf(item, `origins[${i}].opfs[${j}]`));
    return [{ origin: parseOrigin(entry.origin), items }];
  });
  if (found.length > 0 || !needsOpfs) return found;
  throw new Fault(
    "bad-input",
    "The storage state has no OPFS in it. Save it with context.storageState({ opfs: true }).",
  );
}

/** The localStorage and the databases of a state that `readStorageState` has accepted. */
export function readStateRecords(state: unknown): OriginRecords[] {
  return (state as { origins: Partial<OriginRecords>[] }).origins.map(
    ({ origin, localStorage = [], indexedDB = [] }, i) => {
      const isValue = (item: unknown) =>
        isObject(item) && typeof item.name === "string" && typeof item.value === "string";
      if (!Array.isArray(localStorage) || !localStorage.every(isValue)) {
        throw invalid(`origins[${i}].localStorage is not a list of names and values`);
      }
      if (!Array.isArray(indexedDB)) throw invalid(`origins[${i}].indexedDB is not a list`);
      return { origin: parseOrigin(origin!), localStorage, indexedDB };
    },
  );
}

/** The JSON of a storage state, made a piece at a time. */
export async function* writeStorageState(
  origins: { origin: string; items: AsyncIterable<Exported>; records?: Omit<OriginRecords, "origin"> }[],
): AsyncGenerator<Uint8Array, void> {
  const json = (value: unknown) => printable(JSON.stringify(value));
  yield Buffer.from(`{"cookies": [], "origins": [`);
  for (const [i, { origin, items, records }] of origins.entries()) {
    const values = records ? `${json(records.localStorage)}, "indexedDB": ${json(records.indexedDB)}` : "[]";
    yield Buffer.from(`${i > 0 ? "," : ""}\n  {"origin": ${json(origin)}, "localStorage": ${values}, "opfs": [`);
    let separator = "";
    for await (const item of items) {
      yield Buffer.from(`${separator}\n    {"path": ${json(item.path.join("/"))}, "type": "${item.kind}"`);
      separator = ",";
      if (item.kind === "file") {
        yield Buffer.from(`, "base64": "`);
        for await (const bytes of aligned(item.body(), 3)) yield Buffer.from(bytes.toString("base64"), "latin1");
      }
      yield Buffer.from(item.kind === "file" ? `"}` : "}");
    }
    yield Buffer.from("\n  ]}");
  }
  yield Buffer.from("\n]}\n");
}

/**
 * The file systems that a storage state can stand for. It has no partitions, and Playwright visits only web origins.
 */
export function stateFileSystems(volume: Volume): Files[] {
  return Shelf.all(volume)
    .filter(({ key }) => !key.partition && /^https?:/.test(key.origin))
    .map((shelf) => filesOf(shelf, "opfs"))
    .filter((files) => files.bucket.record());
}

/** @throws {Fault} If the file is too large for one string. */
export async function base64Of(file: FileItem): Promise<string> {
  if (file.size * 4 / 3 > MAX_STATE_BYTES) {
    throw new Fault("bad-input", `${quote(file.path.join("/"))} is too large for a storage state. Use a tar archive.`);
  }
  let text = "";
  for await (const bytes of aligned(file.body(), 3)) text += bytes.toString("base64");
  return text;
}
