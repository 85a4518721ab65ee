// A bottle of ordered keys and values.
export { readValues, SHARED_STORAGE, type ValueWrite, writeValues } from "./shared_values.ts";
