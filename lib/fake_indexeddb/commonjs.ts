// What `require` gives for the main entry point, in the npm package.
//
// Up to version 3 of fake-indexeddb that was the factory itself. Since version 4 it is an object of named exports.
// This is both: it has the exports, and passes a factory's calls on to the default one.

import * as named from "./mod.ts";

type Methods = Record<string, (...args: unknown[]) => unknown>;

export const commonJsExports: object = Object.assign(Object.create(named.IDBFactory.prototype), named);

Object.defineProperty(commonJsExports, "__esModule", { value: true });
for (const name of ["open", "deleteDatabase", "databases", "cmp"]) {
  const value = (...args: unknown[]) => (named.indexedDB as unknown as Methods)[name](...args);
  Object.defineProperty(commonJsExports, name, { value, writable: true, configurable: true });
}
