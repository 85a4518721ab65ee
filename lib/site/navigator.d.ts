// What `auto` and `browser` add to the type of `navigator`. Where the DOM's types are loaded, theirs apply.
// This file is a script, not a module, so its declarations are global.

/** The part of a site that is installed on `navigator`. */
type OriginfsNavigator = typeof globalThis extends { document: unknown } ? object
  : Pick<import("./site.ts").Site, "storage" | "storageBuckets" | "webkitTemporaryStorage" | "webkitPersistentStorage">;

/** Has the installed site's storage. */
interface Navigator extends OriginfsNavigator {}
