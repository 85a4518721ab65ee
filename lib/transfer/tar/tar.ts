// Reads and writes tar archives.

import { Buffer } from "node:buffer";
import { createTarDecoder, createTarPacker, type TarHeader } from "npm:modern-tar@0.8.7";
import { Fault, quote, toStream } from "../../base/mod.ts";
import { isLinkMode, type Path } from "../../files/mod.ts";
import { aligned, peek } from "../chunks.ts";
import type { Exported } from "../exporter.ts";
import { gunzip } from "./gzip.ts";
import { type Chunks, type Item, type Refusal, refusal, splitArchivePath } from "../item.ts";
import { incomingMode, linkItem, outgoingPermissions, readTarget } from "../links.ts";
import { HeaderScanner, type RawEntry, TAR_BLOCK } from "./tar_headers.ts";

const GZIP_MAGIC = "1f8b";
const OTHER_FORMATS = { "504b0304": "zip", "fd377a585a00": "xz", "28b52ffd": "zstd", "425a68": "bzip2" };
const MAGIC_AT = 257;
/** The type flags of a file, two kinds of link, a contiguous file, a directory, and GNU's directory in an incremental archive. */
const PLAIN_TYPES = "01275D";
const SYMBOLIC_LINK = "2";
const HARD_LINK = "1";
const VOLUME_LABEL = "V";

const nameDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function malformed(cause: unknown): unknown {
  if (cause instanceof Fault || !(cause instanceof Error) || cause instanceof TypeError) return cause;
  return new Fault("bad-input", `The input is not a whole tar or tar.gz archive: ${cause.message}`, { cause });
}

/** Shows the blocks to a scanner. The decoder alone would take an archive that is cut off between entries for whole. */
async function* scanned(chunks: Chunks, scanner: HeaderScanner): AsyncGenerator<Uint8Array, void> {
  let isEmpty = true;
  for await (const blocks of aligned(chunks, TAR_BLOCK)) {
    isEmpty = false;
    scanner.scan(blocks);
    yield blocks;
  }
  if (isEmpty) throw new Error("it is empty");
  if (!scanner.isAtEnd) throw new Error("it has no end marker");
}

function problemWith({ type, isContinued }: RawEntry, { pax = {} }: TarHeader): string | undefined {
  if (isContinued) return "is only the rest of a file that began in an earlier volume: unpack all the volumes with tar";
  if ("346".includes(type)) return "is a device or a pipe";
  const isSparse = type === "S" || Object.keys(pax).some((key) => key.startsWith("GNU.sparse."));
  if (isSparse) return "is stored as a sparse file: make the archive without --sparse";
  if (!PLAIN_TYPES.includes(type)) return `is an entry of the unknown type ${quote(type)}`;
}

/** A path, from its own bytes: the decoder replaces those that are not UTF-8, and drops a leading U+FEFF. */
function pathIn(name: Buffer): Path | Refusal {
  try {
    return splitArchivePath(nameDecoder.decode(name));
  } catch {
    return refusal(name.toString(), "has a name that is not UTF-8");
  }
}

function itemOf(raw: RawEntry, header: TarHeader, body: ReadableStream<Uint8Array>): Item {
  const problem = problemWith(raw, header);
  const path = problem ? refusal(header.name, problem) : pathIn(raw.name);
  // The decoder's own trip through floating point may lose a millisecond.
  const mtime = header.pax?.mtime ? Math.floor(Number(header.pax.mtime) * 1000 + 0.001) : header.mtime?.getTime();
  if ("kind" in path) return path;
  if (raw.type === HARD_LINK) {
    const original = pathIn(raw.linkName);
    if ("kind" in original) return refusal(header.name, `is a hard link that cannot be followed: ${original.message}`);
    return { kind: "copy", path, mtime, original: { path: original } };
  }
  if (raw.type === SYMBOLIC_LINK) return linkItem(header.name, path, Buffer.from(raw.linkName), mtime);
  const isDirectory = header.type === "directory";
  const mode = header.mode === undefined ? 0 : incomingMode(header.mode, isDirectory);
  if (isDirectory) return { kind: "directory", path, mtime, mode, comment: header.pax?.comment };
  return { kind: "file", path, mtime, mode, size: header.size, body: () => bodyOf(body) };
}

async function* bodyOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  try {
    yield* stream;
  } catch (error) {
    throw malformed(error);
  }
}

/** The entries of a tar archive, which may be gzipped. */
export async function* readTar(input: Chunks): AsyncGenerator<Item, void> {
  const { head, all, close } = await peek(input, TAR_BLOCK);
  try {
    const magic = head.toString("hex", 0, 8);
    const isTar = head.toString("latin1", MAGIC_AT, MAGIC_AT + 5) === "ustar";
    const other = !isTar && Object.entries(OTHER_FORMATS).find(([start]) => magic.startsWith(start));
    if (other) {
      throw new Fault("bad-input", `The input is a ${other[1]} file. Unpack it first: only tar and tar.gz are read.`);
    }
    const scanner = new HeaderScanner();
    const blocks = toStream(scanned(magic.startsWith(GZIP_MAGIC) ? gunzip(all) : all, scanner));
    for await (const { header, body } of blocks.pipeThrough(createTarDecoder({ strict: true }))) {
      const raw = scanner.take();
      if (raw.type !== VOLUME_LABEL) yield itemOf(raw, header, body);
      if (!body.locked) await body.cancel();
    }
  } catch (error) {
    throw malformed(error);
  } finally {
    // Not awaited: a read that is under way may never end.
    close().catch(() => {});
  }
}

function headerOf(item: Exported, linkname: string | undefined): TarHeader {
  const name = item.path.join("/") + (item.kind === "directory" ? "/" : "");
  const mtime = item.mtime ?? 0;
  const pax: Record<string, string> = {};
  if (/[^ -~]/.test(name)) pax.path = name;
  if (linkname && /[^ -~]/.test(linkname)) pax.linkpath = linkname;
  if (item.kind === "directory" && item.comment) pax.comment = item.comment;
  if (mtime % 1000 !== 0 || mtime < 0 || mtime >= 8 ** 11 * 1000) pax.mtime = (mtime / 1000).toFixed(3);
  return {
    name,
    type: linkname ? "symlink" : item.kind,
    linkname,
    mode: outgoingPermissions(item.mode, item.kind === "directory"),
    size: item.kind === "file" && !linkname ? item.size : 0,
    mtime: new Date(Math.max(0, mtime)),
    pax,
  };
}

/** A tar archive of the items. If one cannot be read, it fails before its end marker. */
export async function* writeTar(items: AsyncIterable<Exported>): AsyncGenerator<Uint8Array, void> {
  const { readable, controller } = createTarPacker();
  const packing = (async () => {
    for await (const item of items) {
      const body = item.kind === "file" ? item.body() : [];
      const target = isLinkMode(item.mode ?? 0) ? await readTarget(item.path, body) : undefined;
      const writer = controller.add(headerOf(item, target)).getWriter();
      for await (const chunk of target ? [] : body) await writer.write(chunk);
      await writer.close();
    }
    controller.finalize();
  })().catch((error) => controller.error(error));
  try {
    yield* readable;
  } finally {
    await packing;
  }
}
