// IndexedDB with promises.
import { asked, ended, openDatabase } from "../conformance/helpers.js";

export { asked, ended };

/** A database with one object store, "s". `more` can give it indexes. */
export function oneStore(site, options, more, name = "db") {
  const upgrade = (db) => void (more ?? (() => {}))(db.createObjectStore("s", options));
  return openDatabase(name, upgrade, { factory: site.indexedDB });
}

export const reading = (db) => db.transaction("s").objectStore("s");

/** Runs `body` on the object store, and resolves to "complete", or to "abort" and the error's name. */
export function writing(db, body) {
  const transaction = db.transaction("s", "readwrite");
  const end = ended(transaction);
  return Promise.resolve(body(transaction.objectStore("s"))).then(() => end);
}

export const fired = (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
