// Shared Storage's writes.
export { createSharedStorage, SharedStorage } from "./shared_storage.ts";
