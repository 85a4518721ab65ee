// Lets a test see how its program takes the `close` event of a connection.

import { closeWithEvent, IDBDatabase } from "../api/indexeddb/mod.ts";
import { PathEvent } from "../web/mod.ts";

/** The connection itself, where a library such as idb has put a proxy around it. An event's target is never a proxy. */
function unwrap(database: object): object {
  const probe = new PathEvent("originfs-unwrap");
  (database as EventTarget).dispatchEvent(probe as unknown as Event);
  return probe.target!;
}

/**
 * Closes one connection and fires `close` at it, as a browser does when the user clears a site's data. Unlike a browser,
 * it keeps the data, and lets running transactions finish first. If there are none, the event fires before it returns.
 *
 * @param database An IDBDatabase, or idb's wrapper of one. Nothing happens if it is closed already.
 * @throws {TypeError} If it is anything else.
 */
export function forceCloseDatabase(database: object): void {
  if (!(database instanceof IDBDatabase)) throw new TypeError("forceCloseDatabase() needs an IDBDatabase");
  closeWithEvent(unwrap(database));
}
