// Chromium profiles written by hand, in the formats that transfer/chromium_test.js checks against a real browser's.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { dirname, join } from "node:path";

const u32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
const i64 = (value) => Buffer.from(BigInt64Array.of(BigInt(value)).buffer);
const padded = (text) => {
  const bytes = Buffer.from(text);
  return Buffer.concat([u32(bytes.length), bytes, Buffer.alloc(-bytes.length & 3)]);
};
const pickle = (...fields) => Buffer.concat([u32(Buffer.concat(fields).length), ...fields]);

function maskedCrc(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x82f63b78 : crc >>> 1;
  }
  return u32(((~crc >>> 15) | (~crc << 17)) + 0xa282ead8);
}

function logRecord(payload) {
  const typed = Buffer.concat([Buffer.of(1), payload]);
  return Buffer.concat([maskedCrc(typed), u32(payload.length).subarray(0, 2), typed]);
}

/** Gives the records in the first block of a log the checksums of what they hold now. */
export function signLog(log) {
  for (let at = 0; at + 7 <= Math.min(log.length, 32_768); at += 7 + log.readUint16LE(at + 4)) {
    maskedCrc(log.subarray(at + 6, at + 7 + log.readUint16LE(at + 4))).copy(log, at);
  }
}

/** A block of a table, with the trailer that says that it is not packed. */
export function tableBlock(bytes) {
  const typed = Buffer.concat([bytes, Buffer.of(0)]);
  return Buffer.concat([typed, maskedCrc(typed)]);
}

function write(path, data) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, data);
}

/** A database whose one log has a record for each pair. Keys and values are under 128 bytes. */
export function writeLevelDb(folder, pairs) {
  const sized = (data) => Buffer.concat([Buffer.of(Buffer.from(data).length), Buffer.from(data)]);
  const batch = ([key, value], i) =>
    logRecord(Buffer.concat([i64(i + 1), u32(1), Buffer.of(1), sized(key), sized(value)]));
  write(join(folder, "CURRENT"), "MANIFEST-000001\n");
  write(join(folder, "MANIFEST-000001"), logRecord(Buffer.of(2, 3)));
  write(join(folder, "000003.log"), Buffer.concat(pairs.map(batch)));
}

/** Writes one file system. An entry is `[id, parent, name]`, and for a file also its text. */
export function writeFileSystem(folder, entries) {
  const pairs = entries.map(([id, parent, name, text]) => {
    const data = text === undefined ? "" : `00/${`${id}`.padStart(8, "0")}`;
    if (data) write(join(folder, data), text);
    return [`${id}`, pickle(i64(parent), padded(data), padded(name), i64(0))];
  });
  writeLevelDb(join(folder, "Paths"), pairs);
}

/** Writes the index of a "File System" folder, from Chromium's name of each origin to its folder. */
export function writeOrigins(top, folders) {
  writeLevelDb(join(top, "Origins"), Object.entries(folders).map(([origin, folder]) => [`ORIGIN:${origin}`, folder]));
}

/** Names the origin of the folder "primary", as a Chrome App's storage does. */
export function writePrimaryOrigin(top, origin) {
  write(join(top, "primary.origin"), pickle(padded(origin)));
}

const pathsIn = (folder) => fs.readdirSync(folder, { recursive: true }).sort().map((name) => join(folder, name));
export const filesIn = (folder) => pathsIn(folder).filter((path) => fs.lstatSync(path).isFile());

/** What changes if anything in a folder does. */
export function fingerprint(folder) {
  const digestOf = (path) => createHash("sha1").update(fs.readFileSync(path)).digest("hex");
  return [pathsIn(folder).map((path) => [path, fs.lstatSync(path).mtimeMs]), filesIn(folder).map(digestOf)];
}
