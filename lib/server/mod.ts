// A store's files over HTTP.
export { fileServer } from "./file_server.ts";
