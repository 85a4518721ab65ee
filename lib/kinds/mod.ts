// Opens a store with every kind of storage that it can hold.
export { openVolume } from "./kinds.ts";
