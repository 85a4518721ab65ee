// Makes a global object a browser's: a page's or a worker's.
export { ambientRealm, endTestFile, setProject } from "./ambient.ts";
export type { Controls } from "./controls.ts";
export { type InstalledRealm, installRealm } from "./install.ts";
export type { PickerAnswer } from "./pickers.ts";
export { openTab, type Tab, type TabOptions } from "./tabs/mod.ts";
export type { Explorer } from "./explorer.ts";
