// A store's files over HTTP, and what the HTTP doors share.
export { fileServer } from "./file_server.ts";
export { isOwnHost, listen, type LocalServer, type Log } from "./loopback.ts";
export { askForPassword } from "./password.ts";
export { IDLE_TIMEOUT, unlessIdle } from "./request_body.ts";
export { conditionsOf, encodePath, escapeMarkup, textResponse } from "./responses.ts";
export { isFromOtherPage, randomSecret, SecretPath } from "./secret_path.ts";
