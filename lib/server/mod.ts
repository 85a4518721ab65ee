// A store's files over HTTP, and what the HTTP doors share.
export { fileServer } from "./file_server.ts";
export { isOwnHost, listen, type LocalServer, type Log } from "./loopback.ts";
export { conditionsOf, encodePath, escapeMarkup, streamOf, textResponse } from "./responses.ts";
export { isFromOtherPage, SecretPath } from "./secret_path.ts";
