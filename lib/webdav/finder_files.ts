// The files that Finder leaves beside a user's: `.DS_Store`, and `._NAME` for a file's attributes.
//
// Finder gives up on a copy if it cannot write them, and an app would find them among its data. So they are kept in
// memory, where Finder can read them back, and are never stored or listed. A stored file of such a name is an ordinary
// one.
import type { Path } from "../files/mod.ts";
import { Refusal, type Stat } from "../posix/mod.ts";
import { BoundedMap } from "./bounded_map.ts";
import type { Exchange } from "./exchange.ts";
import { lock, unlock } from "./locking.ts";
import { destinationOf } from "./namespace.ts";
import { describe } from "./propfind.ts";
import { isFromFinder, readBody } from "./request.ts";
import { HttpError } from "./status.ts";
import { multiStatus, readXml } from "./xml.ts";

const MAX_BYTES = 16 * 1024 * 1024;

const isFinderName = (path: Path): boolean => /^(\._|\.DS_Store$)/.test(path.at(-1) ?? "");

const keyOf = (path: Path): string => path.join("/").normalize();

interface FinderFile {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly stat: Stat;
}

/** The Finder files that one server keeps in memory. */
export class FinderFiles {
  readonly #files = new BoundedMap<string, FinderFile>(MAX_BYTES + 1024);
  #version = 0;

  /** Whether a request is Finder's, and for one of them. */
  async takes({ share, request, path }: Exchange): Promise<boolean> {
    if (!isFromFinder(request) || !isFinderName(path) || request.method === "MKCOL") return false;
    return !await share.call(() => share.follow(path)?.stat);
  }

  #keep(path: Path, bytes: FinderFile["bytes"]): Response {
    const key = keyOf(path);
    const status = this.#files.get(key) ? 204 : 201;
    const now = Date.now();
    const times = { mtime: now, nanos: 0, ctime: now, born: now, atime: undefined, version: ++this.#version };
    const type = { directory: false, isLink: false, permissions: 0o644 };
    const stat = { node: 0, name: path.at(-1), ...type, size: bytes.length, links: 1, ...times };
    this.#files.set(key, { bytes, stat }, 1024 + bytes.length);
    return new Response(null, { status });
  }

  #copy(exchange: Exchange, { bytes }: FinderFile): Response {
    const target = destinationOf(exchange);
    if (!isFinderName(target)) throw new HttpError(403, "Finder's own files cannot become stored ones");
    if (keyOf(target) === keyOf(exchange.path)) throw new HttpError(403, "It is there already");
    return this.#keep(target, bytes);
  }

  async answer(exchange: Exchange): Promise<Response> {
    const { share, request, path } = exchange;
    if (request.method === "PUT") return this.#keep(path, await readBody(exchange, MAX_BYTES));
    if (request.method === "LOCK") return lock(exchange, false);
    if (request.method === "UNLOCK") return unlock(exchange);
    const key = keyOf(path);
    const file = this.#files.get(key);
    if (!file) throw new Refusal("ENOENT");
    const names = await share.call(() => share.namesOf(path));
    switch (request.method) {
      case "GET":
      case "HEAD":
        return new Response(file.bytes, { headers: { "content-length": `${file.bytes.length}` } });
      case "PROPFIND":
        return multiStatus([describe(share, { path, names, stat: file.stat }, await readXml(exchange, "propfind"))]);
      case "COPY":
        return this.#copy(exchange, file);
      case "MOVE": {
        const response = this.#copy(exchange, file);
        this.#files.delete(key);
        share.locks.noteMove(names, await share.call(() => share.namesOf(destinationOf(exchange))));
        return response;
      }
      case "DELETE":
        this.#files.delete(key);
        share.locks.releaseBelow(names);
        return new Response(null, { status: 204 });
      default:
        throw new HttpError(405, `Finder's own files take no ${request.method}`);
    }
  }
}
