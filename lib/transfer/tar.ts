// Reads and writes tar archives.
import { Buffer } from "node:buffer";
import { createTarDecoder, createTarPacker, type TarHeader } from "npm:modern-tar@0.8.7";
import { Fault } from "../base/mod.ts";
import { aligned, peek, toStream } from "./chunks.ts";
import type { Exported } from "./exporter.ts";
import { gunzip } from "./gzip.ts";
import { type Chunks, type Item, refusal, splitArchivePath } from "./item.ts";

const BLOCK = 512;
const GZIP_MAGIC = "1f8b";
const OTHER_FORMATS = { "504b0304": "zip", "fd377a585a00": "xz", "28b52ffd": "zstd", "425a68": "bzip2" };
/** Where a header has its type and its magic, and the type of GNU's sparse files. */
const TYPE_AT = 156;
const MAGIC_AT = 257;
const SPARSE = 0x53;

function malformed(cause: unknown): unknown {
  if (cause instanceof Fault || !(cause instanceof Error) || cause instanceof TypeError) return cause;
  return new Fault("bad-input", `The input is not a whole tar or tar.gz archive: ${cause.message}`, { cause });
}

/**
 * Watches the blocks go by for two things that the decoder lets pass: an archive cut off between entries, and GNU's
 * sparse entries, which it takes for plain files. The names of those go into `sparse`.
 */
async function* inspected(chunks: Chunks, sparse: Set<string>): AsyncGenerator<Uint8Array, void> {
  let last: Buffer | undefined;
  for await (const bytes of aligned(chunks, BLOCK)) {
    for (let at = 0; at < bytes.length; at += BLOCK) {
      if (bytes[at + TYPE_AT] !== SPARSE || bytes.toString("latin1", at + MAGIC_AT, at + 264) !== "ustar  ") continue;
      sparse.add(bytes.toString("latin1", at, at + 100).split("\0")[0]);
    }
    last = bytes.subarray(-BLOCK);
    yield bytes;
  }
  if (!last) throw new Error("it is empty");
  if (last.some((byte) => byte !== 0)) throw new Error("it has no end marker");
}

function problemWith({ name, type, pax = {} }: TarHeader, sparse: Set<string>): string | undefined {
  if (type === "link" || type === "symlink") return "is a link";
  if (type !== "file" && type !== "directory") return "is a device or a pipe";
  if (name.includes("\ufffd") && !pax.path) return "has a name that is not UTF-8";
  const isSparse = Object.keys(pax).some((key) => key.startsWith("GNU.sparse.")) ||
    (sparse.size > 0 && sparse.has(Buffer.from(name).toString("latin1", 0, 100)));
  if (isSparse) return "is stored as a sparse file: make the archive without --sparse";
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
  const { head, all, close } = await peek(input, BLOCK);
  try {
    const magic = head.toString("hex", 0, 8);
    const isTar = head.toString("latin1", MAGIC_AT, MAGIC_AT + 5) === "ustar";
    const other = !isTar && Object.entries(OTHER_FORMATS).find(([start]) => magic.startsWith(start));
    if (other) {
      throw new Fault("bad-input", `The input is a ${other[1]} file. Unpack it first: only tar and tar.gz are read.`);
    }
    const sparse = new Set<string>();
    const blocks = toStream(inspected(magic.startsWith(GZIP_MAGIC) ? gunzip(all) : all, sparse));
    for await (const { header, body } of blocks.pipeThrough(createTarDecoder({ strict: true }))) {
      const problem = problemWith(header, sparse);
      const mtime = header.mtime?.getTime();
      const path = problem ? refusal(header.name, problem) : splitArchivePath(header.name);
      // The decoder's own trip through floating point may lose a millisecond.
      const exact = header.pax?.mtime ? Math.floor(Number(header.pax.mtime) * 1000 + 0.001) : mtime;
      if ("kind" in path) yield path;
      else if (header.type === "directory") yield { kind: "directory", path, mtime: exact };
      else yield { kind: "file", path, mtime: exact, size: header.size, body: () => bodyOf(body) };
      if (!body.locked) await body.cancel();
    }
  } catch (error) {
    throw malformed(error);
  } finally {
    // Not awaited: a read that is under way may never end.
    close().catch(() => {});
  }
}

function headerOf(item: Exported): TarHeader {
  const name = item.path.join("/") + (item.kind === "directory" ? "/" : "");
  const mtime = item.mtime ?? 0;
  const pax: Record<string, string> = {};
  if (/[^ -~]/.test(name)) pax.path = name;
  if (mtime % 1000 !== 0 || mtime < 0 || mtime >= 8 ** 11 * 1000) pax.mtime = (mtime / 1000).toFixed(3);
  return {
    name,
    type: item.kind,
    size: item.kind === "file" ? item.size : 0,
    mtime: new Date(Math.max(0, mtime)),
    pax,
  };
}

/** A tar archive of the items. If one cannot be read, it fails before its end marker. */
export async function* writeTar(items: AsyncIterable<Exported>): AsyncGenerator<Uint8Array, void> {
  const { readable, controller } = createTarPacker();
  const packing = (async () => {
    for await (const item of items) {
      const writer = controller.add(headerOf(item)).getWriter();
      if (item.kind === "file") { for await (const chunk of item.body()) await writer.write(chunk); }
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
