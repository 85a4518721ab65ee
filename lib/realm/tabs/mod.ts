// The browser's side of tabs, shared workers and service workers. It runs in the test's own thread.
export { deliverToAll } from "./background_events.ts";
export { Browser } from "./browser.ts";
export type { OutsideFetch } from "./network.ts";
export { openTab, type Tab, type TabOptions } from "./tab.ts";
