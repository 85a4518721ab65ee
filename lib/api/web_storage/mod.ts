// localStorage and sessionStorage.
export { SessionValues } from "./session_values.ts";
export { createStorage, Storage, valuesOf } from "./storage.ts";
export { WatchedValues } from "./watched_values.ts";
