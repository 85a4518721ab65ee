// Opens a store with every kind of storage that it can hold.
export { heldStill, openVolume, textKinds } from "./kinds.ts";
