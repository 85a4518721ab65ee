/**
 * A store as a WebDAV folder, which Finder, Explorer and GNOME mount with no driver.
 *
 * @example
 * ```ts
 * import { openStore } from "@originfs/originfs";
 * import { serveWebDav } from "@originfs/originfs/webdav";
 *
 * const server = await serveWebDav(openStore(":memory:"), { origin: "https://example.com" });
 * await (await fetch(`${server.url}opfs/notes.txt`, { method: "PUT", body: "Hello" })).text();
 * await server.close();
 * ```
 *
 * @module
 */

import { printable } from "../base/mod.ts";
import { storageKey } from "../buckets/mod.ts";
import { IDLE_TIMEOUT, type LocalServer } from "../server/mod.ts";
import type { Store } from "../site/mod.ts";
import { callSync, stores, toDictionary, webError } from "../web/mod.ts";
import { startWebDav } from "./server.ts";

export type { LocalServer } from "../server/mod.ts";

const LONGEST_TIMER = 2 ** 31 - 1;

/** The options of {@link serveWebDav}. */
export interface WebDavOptions {
  /** The port of 127.0.0.1 to listen on. Default: a free one. */
  port?: number;
  /** Refuses every change. */
  readOnly?: boolean;
  /** Shows only this origin, with its roots at the top. */
  origin?: string;
  /** With `origin`: shows its partition under this site. */
  topLevelSite?: string;
  /**
   * Asks clients for this password, with any user name, and leaves the secret out of the URL. Use it for a mount on
   * macOS, which shows a mounted URL to every user of the machine.
   */
  password?: string;
  /** Drops a request whose body has stopped coming for this many milliseconds. Default: 60,000. */
  idleTimeout?: number;
  /** Hears why a request was refused. Default: a line on standard error. */
  onRefusal?: (message: string) => void;
}

/**
 * Serves a store as [WebDAV](https://www.rfc-editor.org/rfc/rfc4918) on the loopback address, behind a random secret in
 * its URL, or a password. It answers on this thread, so this program must not use a mount of it synchronously. It stops
 * when the store is closed.
 *
 * @throws {TypeError} If `store` is not a Store, or an option is wrong.
 * @throws {DOMException} If the store is closed, or the port is in use.
 */
export async function serveWebDav(store: Store, options?: WebDavOptions): Promise<LocalServer> {
  const { volume } = stores.of(store, "The store");
  const given = toDictionary(options, "The options");
  const { port = 0, readOnly, origin, topLevelSite, onRefusal = (text) => console.error(printable(text)) } = given;
  if ("readonly" in given) throw new TypeError("The option is spelled readOnly");
  if (!Number.isInteger(port) || port < 0 || port > 65_535) throw new TypeError("port is a number from 0 to 65535");
  if (topLevelSite !== undefined && origin === undefined) throw new TypeError("topLevelSite needs an origin");
  if (typeof onRefusal !== "function") throw new TypeError("onRefusal must be a function");
  const { password, idleTimeout = IDLE_TIMEOUT } = given;
  if (password !== undefined && (typeof password !== "string" || password === "")) {
    throw new TypeError("password must be a string that is not empty");
  }
  if (!Number.isInteger(idleTimeout) || idleTimeout < 1 || idleTimeout > LONGEST_TIMER) {
    throw new TypeError(`idleTimeout is a number of milliseconds from 1 to ${LONGEST_TIMER}`);
  }
  const assertOpen = () => callSync(() => volume.assertOpen());
  assertOpen();
  const only = origin === undefined ? undefined : callSync(() => storageKey(origin, topLevelSite));
  const plan = { port, only, readOnly: !!readOnly, password, idleTimeout, log: onRefusal };
  const server = await startWebDav(volume, plan).catch((error) => {
    throw webError(error);
  });
  const close = () => {
    volume.onClose.delete(close);
    return server.close();
  };
  // The store may have been closed while the server was starting.
  if (volume.closed) await close();
  assertOpen();
  volume.onClose.add(close);
  return { url: server.url, close, [Symbol.asyncDispose]: close };
}
