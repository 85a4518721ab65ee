// What a browser's own process has for its pages and workers, and how those reach it.
export { type Host, readScriptText, type Router } from "./host.ts";
export { LocalHost } from "./local_host.ts";
export { type Bundler, findSiteFile, isOwnUrl, type Project, SCRIPT_ENDINGS, type SiteLayout } from "./project.ts";
export { type HostAddress, RemoteHost } from "./remote_host.ts";
export type { SharedControls } from "./shared_controls.ts";
