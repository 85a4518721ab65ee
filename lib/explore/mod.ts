// A page to explore a store.
export { startExplorer } from "./server.ts";
