// Records as bytes. Each item is a frame: four bytes of length, that much JSON, and then the bytes that it announces.
import { Buffer } from "node:buffer";
import { Fault, printable, quote } from "../../base/mod.ts";
import { decodeKey, toKey } from "../../databases/mod.ts";
import { CHUNK_BYTES } from "../chunks.ts";
import type { RecordItem } from "../records/items.ts";
import { Host, type HostDescription, sizeOf, unpackValue } from "../records/packed_value.ts";
import { PieceReader } from "../records/piece_reader.ts";
import { damagedArchive } from "./layout.ts";

/** A frame's JSON is one string. The longest that a store can give is a value of localStorage, or a worker's code. */
const MAX_HEADER_BYTES = 256 * 1024 * 1024;
const HOST_TYPES = ["Blob", "File", "CryptoKey", "handle"];

/** A frame's JSON. The last frame tells whole records from those that have been cut short. */
type Header =
  | Exclude<RecordItem, { kind: "record" | "response" }>
  | { kind: "record"; store: string; key: string; length: number; hosts: HostDescription[] }
  | Omit<RecordItem & { kind: "response" }, "body">
  | { kind: "end" };

function headerBytes(header: Header): Uint8Array {
  const bytes = Buffer.from(`....${JSON.stringify(header)}`);
  bytes.writeUint32BE(bytes.length - 4);
  return bytes;
}

/** The frames of items that a store has given, whose bodies can be read without waiting. Nothing if there is none. */
export function* writeFrames(items: Iterable<RecordItem>): Generator<Uint8Array, void> {
  let isEmpty = true;
  for (const item of items) {
    isEmpty = false;
    if (item.kind === "record") {
      const { kind, store, key, value: { bytes, hosts } } = item;
      yield headerBytes({ kind, store, key, length: bytes.length, hosts: hosts.map((host) => host.description) });
      yield bytes;
      for (const host of hosts) yield* host.body() as Iterable<Uint8Array>;
    } else {
      yield headerBytes(item);
      if (item.kind === "response") yield* item.body() as Iterable<Uint8Array>;
    }
  }
  if (!isEmpty) yield headerBytes({ kind: "end" });
}

const isLength = (value: unknown) => Number.isSafeInteger(value) && (value as number) >= 0;
const areStrings = (...values: unknown[]) => values.every((value) => typeof value === "string");

function isWellFormed(header: Header): boolean {
  switch (header.kind) {
    case "database":
      return areStrings(header.name, ...header.stores.flatMap((it) => [it, ...it.indexes]).map(({ name }) => name));
    case "record":
      return isLength(header.length) && toKey(decodeKey(header.key)) === header.key &&
        header.hosts.every((host) => HOST_TYPES.includes(host.is) && isLength(sizeOf(new Host(host))));
    case "cache":
      return areStrings(header.name);
    case "response":
      return isLength(header.size) && areStrings(header.entry.url, header.entry.response.url);
    case "localStorage":
    case "sharedStorage":
      return areStrings(header.key, header.value);
    case "text":
      return areStrings(header.storage, header.key, header.value);
    case "registration":
      return areStrings(header.registration.scope);
    default:
      return header.kind === "end";
  }
}

class FrameReader {
  readonly #reader: PieceReader;
  /** How many bytes of the latest frame's bodies have not been read. */
  #unread = 0;

  constructor(bytes: AsyncIterable<Uint8Array>) {
    this.#reader = new PieceReader(bytes);
  }

  async *#body(size: number): AsyncGenerator<Uint8Array, void> {
    for (let left = size; left > 0; left -= CHUNK_BYTES) {
      const piece = await this.#reader.read(Math.min(left, CHUNK_BYTES));
      this.#unread -= piece.length;
      yield piece;
    }
  }

  async #header(): Promise<Header> {
    const length = Buffer.from(await this.#reader.read(4)).readUint32BE();
    if (length > MAX_HEADER_BYTES) throw new RangeError(`one has a header of ${length} bytes`);
    const header: Header = JSON.parse(Buffer.from(await this.#reader.read(length)).toString());
    if (!isWellFormed(header)) throw new TypeError(`one of the kind ${quote(`${header.kind}`)} is malformed`);
    return header;
  }

  /** Undefined at the end. */
  async next(): Promise<RecordItem | undefined> {
    for await (const _skipped of this.#body(this.#unread));
    const header = await this.#header();
    if (header.kind === "end") return undefined;
    if (header.kind === "response") {
      this.#unread = header.size;
      return { ...header, body: () => this.#body(header.size) };
    }
    if (header.kind !== "record") return header;
    const hosts = header.hosts.map((description): Host => {
      const host: Host = new Host(description, () => this.#body(sizeOf(host)));
      this.#unread += sizeOf(host);
      return host;
    });
    const value = { bytes: new Uint8Array(await this.#reader.read(header.length)), hosts };
    // A value that cannot be read would fail only when a program asks for it.
    unpackValue(value);
    return { kind: "record", store: header.store, key: header.key, value };
  }

  isAtEnd(): Promise<boolean> {
    return this.#reader.isAtEnd();
  }
}

/** @throws {Fault} If the bytes are not whole frames. `root` names their bucket, for that message. */
export async function* readFrames(bytes: AsyncIterable<Uint8Array>, root: string): AsyncGenerator<RecordItem, void> {
  const frames = new FrameReader(bytes);
  const fail = (error: Error) => {
    // A fault says already what is wrong with the input.
    throw error instanceof Fault
      ? error
      : damagedArchive(`in the records of ${quote(root)}, ${printable(error.message)}`);
  };
  while (true) {
    const item = await frames.next().catch(fail);
    if (!item) break;
    yield item;
  }
  if (!await frames.isAtEnd()) throw damagedArchive(`the records of ${quote(root)} go on past their end`);
}
