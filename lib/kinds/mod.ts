// Opens a store with every kind of storage that it can hold.
export { heldStill, openVolume } from "./kinds.ts";
