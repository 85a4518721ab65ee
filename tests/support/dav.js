// A WebDAV server on a store of its own, and a client that sends exactly what it is given.
import { request } from "node:http";
import { serveWebDav } from "../../lib/webdav/public_api.ts";
import { openStore } from "../../mod.ts";
import { assertWhole, ORIGIN, scratch } from "./stores.js";

export const FINDER = { "user-agent": "WebDAVFS/3.0.0 (03008000) Darwin/23.4.0 (arm64)" };
export const LOCK = `<lockinfo xmlns="DAV:"><lockscope><exclusive/></lockscope><locktype><write/></locktype>
  <owner><href>a&lt;b</href></owner></lockinfo>`;

/** Starts a request: `{ outgoing, answer }`. `path` is sent as it is. */
export function begin(base, method, path, headers = {}) {
  const { port, pathname } = new URL(base);
  const outgoing = request({
    host: "127.0.0.1",
    port,
    method,
    headers,
    agent: false,
    path: path.startsWith("/") ? path : pathname + path,
  });
  const answer = new Promise((resolve, reject) => {
    outgoing.on("error", reject).on("response", async (response) => {
      const bytes = Buffer.concat(await response.toArray());
      resolve({ status: response.statusCode, headers: response.headers, bytes, text: bytes.toString() });
    });
  });
  return { outgoing, answer };
}

/** A body that is an array goes in chunks. */
export function send(base, method, path, headers = {}, body = "") {
  const length = Array.isArray(body)
    ? { "transfer-encoding": "chunked" }
    : { "content-length": Buffer.byteLength(body) };
  const { outgoing, answer } = begin(base, method, path, { ...length, ...headers });
  for (const chunk of [body].flat()) outgoing.write(chunk);
  outgoing.end();
  return answer;
}

/** For `await using`. It shows one origin, unless the options say otherwise. */
export async function davServer(storeOptions, options) {
  const folder = scratch();
  const store = openStore(folder("store.db"), storeOptions);
  const site = store.origin(ORIGIN);
  const log = [];
  const server = await serveWebDav(store, { origin: ORIGIN, onRefusal: (line) => log.push(line), ...options });
  return {
    folder,
    store,
    site,
    log,
    url: server.url,
    root: await site.storage.getDirectory(),
    send: (...args) => send(server.url, ...args),
    status: async (...args) => (await send(server.url, ...args)).status,
    async [Symbol.asyncDispose]() {
      await server.close();
      store.close();
      assertWhole(folder("store.db"));
      folder[Symbol.dispose]();
    },
  };
}
