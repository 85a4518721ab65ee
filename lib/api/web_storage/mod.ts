// localStorage and sessionStorage.
export { SessionValues } from "./session_values.ts";
export { createStorage, Storage } from "./storage.ts";
