// The HTTP response for a stored file.
import { isFault, native, step } from "../../base/mod.ts";
import { type Files, type Path, readVersion } from "../../files/mod.ts";
import type { Inode } from "../../store/mod.ts";
import { type FileRange, ownRealm, rangeOfFile, runAsync, streamRange, typeOfName } from "../../web/mod.ts";
import { etagOf, failedPrecondition, rangeApplies } from "./preconditions.ts";

/** The parts of a request that decide the answer. */
export interface FileRequest {
  method: string;
  headers: Headers;
  signal?: AbortSignal | null;
  /** Whether text gets a charset, which a browser needs in order to show it. */
  labelsCharset?: boolean;
}

/** The ranges of a header, with inclusive ends; -1 if none can be satisfied, -2 if it is malformed. */
type ParseRange = (size: number, header: string, options: object) => { start: number; end: number }[] | -1 | -2;

const SNIFFED_BYTES = 64 * 1024;

function plain(status: number, statusText: string, headers: HeadersInit = {}): Response {
  return new ownRealm.classes.Response(null, { status, statusText, headers });
}

/** The one range asked for. Several ranges, or a header that makes no sense, get the whole file, as HTTP allows. */
async function requestedRange(header: string, size: number): Promise<{ start: number; end: number } | "none" | "all"> {
  if (header.length > 1024 || !/^bytes=\s*(\d+-\d*|-\d+)\s*(,|$)/i.test(header)) return "all";
  const parseRange = (await import("npm:range-parser@1.2.1")).default as ParseRange;
  // A suffix longer than the file means all of it, which the parser would call unsatisfiable.
  const ranges = parseRange(size, header.replace(/=\s*-(\d+)/, (_, n) => `=-${Math.min(Number(n), size)}`), {
    combine: true,
  });
  if (ranges === -1) return "none";
  return ranges === -2 || ranges.length !== 1 ? "all" : { start: ranges[0].start, end: ranges[0].end + 1 };
}

/** Whether a file of a text type begins as UTF-8 with more than ASCII in it, or is too long to tell. */
function isUtf8Text(files: Files, file: Inode, type: string): boolean {
  if (!/^text\/|[/+](json|xml)$/.test(type)) return false;
  const head = new Uint8Array(Math.min(file.size, SNIFFED_BYTES));
  readVersion(files.volume, file, 0, head);
  try {
    new native.TextDecoder("utf-8", { fatal: true }).decode(head, { stream: true });
    return file.size > head.length || head.some((byte) => byte > 127);
  } catch {
    return false;
  }
}

/** Answers a GET or HEAD for a stored file as a static web server would, streaming only the bytes asked for. */
export async function respond(files: Files, path: Path, request: FileRequest): Promise<Response> {
  if (request.method !== "GET" && request.method !== "HEAD") {
    return plain(405, "Method Not Allowed", { allow: "GET, HEAD" });
  }
  let file: Inode;
  try {
    file = await runAsync(files, step(() => files.stat(path, "file")));
  } catch (error) {
    if (isFault(error, "not-found", "is-a-directory")) return plain(404, "Not Found");
    throw error;
  }
  const etag = etagOf(file);
  const modified = new Date(file.mtime).toUTCString();
  const headers = new ownRealm.classes.Headers({ "accept-ranges": "bytes", etag, "last-modified": modified });
  const validators = { etag, modified: file.mtime };
  const failed = failedPrecondition(request.headers, validators);
  if (failed) return plain(failed, failed === 304 ? "Not Modified" : "Precondition Failed", headers);

  const type = typeOfName(file.name) || "application/octet-stream";
  headers.set("content-type", request.labelsCharset && isUtf8Text(files, file, type) ? `${type}; charset=utf-8` : type);
  const rangeHeader = rangeApplies(request.headers, validators) ? request.headers.get("range") : null;
  return await respondWithRange(rangeOfFile(files.volume, file), rangeHeader, headers, request);
}

/** Answers with some stored bytes, or with the part of them that a `Range` header asks for. It adds to `headers`. */
export async function respondWithRange(
  whole: FileRange,
  rangeHeader: string | null,
  headers: Headers,
  { method, signal }: Pick<FileRequest, "method" | "signal">,
): Promise<Response> {
  const size = whole.end - whole.start;
  const range = rangeHeader ? await requestedRange(rangeHeader, size) : "all";
  if (range === "none") return plain(416, "Range Not Satisfiable", { "content-range": `bytes */${size}` });
  const { start, end } = range === "all" ? { start: 0, end: size } : range;
  headers.set("content-length", `${end - start}`);
  if (range !== "all") headers.set("content-range", `bytes ${start}-${end - 1}/${size}`);
  const part = { ...whole, start: whole.start + start, end: whole.start + end };
  const body = method === "HEAD" ? null : streamRange(part, signal);
  const [status, statusText] = range === "all" ? [200, "OK"] : [206, "Partial Content"];
  return new ownRealm.classes.Response(body, { status, statusText, headers });
}
