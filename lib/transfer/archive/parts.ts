// A bucket's frames as files of an archive. An archive needs each file's size before its bytes, so they are cut into
// parts. A part's name has its number and its checksum.
import { Buffer } from "node:buffer";
import { crc32, quote } from "../../base/mod.ts";
import type { Path } from "../../files/mod.ts";
import type { FileItem } from "../item.ts";
import { PieceReader } from "../records/piece_reader.ts";
import { damagedArchive, outOfOrder } from "./layout.ts";

const PART_BYTES = 1024 * 1024;

function nameOf(number: number, bytes: Uint8Array): string {
  return `${`${number}`.padStart(8, "0")}-${crc32(bytes).toString(16).padStart(8, "0")}`;
}

/** A file of the archive's own. It has no time, so that the same data gives the same bytes. */
export function ownFile(path: Path, bytes: Uint8Array): FileItem {
  return { kind: "file", path, size: bytes.length, body: () => [bytes] };
}

/** The bytes of such a file. */
export async function readOwnFile(file: FileItem, maxBytes: number): Promise<Uint8Array> {
  if (file.size > maxBytes) throw damagedArchive(`${quote(file.path.join("/"))} has over ${maxBytes} bytes`);
  const reader = new PieceReader(file.body());
  const bytes = await reader.read(file.size);
  await reader.isAtEnd();
  return bytes;
}

export function* cutIntoParts(folder: Path, frames: Iterable<Uint8Array>): Generator<FileItem, void> {
  let number = 0;
  let part = Buffer.allocUnsafeSlow(PART_BYTES);
  let filled = 0;
  const finish = () => ownFile([...folder, nameOf(++number, part.subarray(0, filled))], part.subarray(0, filled));
  for (let rest of frames) {
    while (rest.length > 0) {
      const piece = rest.subarray(0, PART_BYTES - filled);
      part.set(piece, filled);
      filled += piece.length;
      rest = rest.subarray(piece.length);
      if (filled < PART_BYTES) continue;
      yield finish();
      part = Buffer.allocUnsafeSlow(PART_BYTES);
      filled = 0;
    }
  }
  if (filled > 0) yield finish();
}

/** @throws {Fault} If a part is missing, out of order or changed. */
export async function* joinParts(parts: AsyncIterable<FileItem>): AsyncGenerator<Uint8Array, void> {
  let number = 0;
  for await (const part of parts) {
    const bytes = await readOwnFile(part, PART_BYTES);
    const name = quote(part.path.join("/"));
    if (parseInt(part.path.at(-1)!) !== ++number) throw outOfOrder(`a part is missing before ${name}`);
    if (part.path.at(-1) !== nameOf(number, bytes)) throw damagedArchive(`${name} does not match its checksum`);
    yield bytes;
  }
}
