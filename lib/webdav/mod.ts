// The mount's tree over WebDAV.
export { BoundedMap } from "./bounded_map.ts";
export { davHandler } from "./handler.ts";
export { namesIn, readBody } from "./request.ts";
export { listenInSecret, type ServerPlan, startWebDav } from "./server.ts";
export { etagFor, Share } from "./share.ts";
export { HttpError, toHttpError } from "./status.ts";
