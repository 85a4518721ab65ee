// The explorer's server: its page, the JSON that the page shows, and WebDAV for what it does to files.
import { readFile } from "node:fs/promises";
import type { IncomingMessage } from "node:http";
import { native } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { encodePath, type LocalServer, SecretPath, streamOf, textResponse } from "../server/mod.ts";
import { Exporter, loadTar } from "../transfer/mod.ts";
import { typeOfName } from "../web/mod.ts";
import { davHandler, HttpError, listenInSecret, namesIn, type ServerPlan, Share } from "../webdav/mod.ts";
import { Folders } from "./folders.ts";
import { QUERIES } from "./queries.ts";

const PAGE_FILES = ["index.html", "style.css", "app.js", "dom.js", "files.js", "records.js", "server.js", "sidebar.js"];
const PAGE_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; media-src 'self'; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

async function pageFile(name: string): Promise<Response> {
  const url = new native.URL(`page/${name}`, import.meta.url);
  // Deno may have loaded this module from a registry.
  const body = url.protocol === "file:" ? await readFile(url, "utf8") : await (await fetch(url)).text();
  return new Response(body, {
    headers: {
      "content-type": `${typeOfName(name)}; charset=utf-8`,
      "content-security-policy": PAGE_POLICY,
      "referrer-policy": "same-origin",
    },
  });
}

/** A folder as a tar, which is streamed. */
async function archive(share: Share, path: string): Promise<Response> {
  share.assertInPlace();
  const names = namesIn(path);
  const place = await share.call(() => share.fs.placeOf(share.find(names).stat.node));
  if (!place) throw new HttpError(400, "Only a file system, or a folder in one, can be downloaded");
  const name = names.at(-1)!;
  const tar = (await loadTar()).writeTar(new Exporter(share.volume, {}).items([{ ...place, prefix: [name] }]));
  const fileName = encodePath([`${name}.tar`]);
  const chunks = async function* () {
    yield* tar;
  };
  return new Response(streamOf(chunks()), {
    headers: { "content-type": "application/x-tar", "content-disposition": `attachment; filename*=UTF-8''${fileName}` },
  });
}

class Explorer {
  readonly #share: Share;
  readonly #dav: ReturnType<typeof davHandler>;
  readonly #folders: Folders;
  /** Rises when the store may have changed. The page asks for it, to follow changes. */
  #version = 0;

  constructor(share: Share) {
    this.#share = share;
    this.#dav = davHandler(share);
    this.#folders = new Folders(share);
    share.volume.onOthersCommit(() => this.#noteChange());
  }

  #noteChange(): void {
    this.#version++;
    this.#folders.forget();
  }

  /** Each answer is of one moment of the store. */
  #query(name: string, parameters: URLSearchParams): unknown {
    const { fs, volume, readOnly } = this.#share;
    return fs.together("read", () => {
      if (name === "state") return { version: this.#version, readOnly, store: volume.path ?? ":memory:" };
      if (name === "folder") return this.#folders.page(parameters);
      if (!Object.hasOwn(QUERIES, name)) throw new HttpError(404, "There is no such query");
      return QUERIES[name](this.#share, parameters);
    });
  }

  async #answerQuery(path: string): Promise<Response> {
    try {
      this.#share.assertInPlace();
    } catch (error) {
      // The page shows this. It asks twice a second, so a thrown refusal would flood the log.
      return textResponse(500, (error as Error).message);
    }
    const { pathname, searchParams } = new native.URL(`http://localhost${path}`);
    return Response.json(await this.#share.call(() => this.#query(pathname.slice(1), searchParams)));
  }

  async answer(request: IncomingMessage, url: string): Promise<Response> {
    const [, first, rest] = /^\/([^/?]*)(.*)$/s.exec(url)!;
    const isReading = request.method === "GET" || request.method === "HEAD";
    if (first === "files") return this.#dav(request, rest).finally(() => isReading || this.#noteChange());
    if (!isReading) throw new HttpError(405, "This can only be read");
    if (first === "archive") return archive(this.#share, rest);
    if (first === "api") return await this.#answerQuery(rest);
    const name = first || "index.html";
    if (!PAGE_FILES.includes(name)) throw new HttpError(404, "There is no such page");
    return pageFile(name);
  }
}

export function startExplorer(volume: Volume, plan: ServerPlan): Promise<LocalServer> {
  const secret = new SecretPath();
  const explorer = new Explorer(new Share(volume, `${secret.prefix}/files`, plan));
  return listenInSecret(secret, plan, async (request, url) => {
    // The page's own links are relative, so its address needs the slash.
    if (request.url === secret.prefix) {
      return new Response(null, { status: 302, headers: { location: `${secret.prefix}/` } });
    }
    return await explorer.answer(request, url);
  });
}
