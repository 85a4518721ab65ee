// The file server, in this process.
import assert from "node:assert/strict";
import { fileServer, listen } from "../../lib/server/mod.ts";
import { sites } from "../../lib/web/mod.ts";

/** Serves a site, for `await using`. `get(path, headers)` fetches a path of its OPFS. */
export async function serve(site) {
  const server = await listen(0, fileServer(sites.of(site).shelf, assert.fail), assert.fail);
  return { ...server, get: (path, headers) => fetch(`${server.url}opfs/${path}`, { headers }) };
}
