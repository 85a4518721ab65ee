// Reading files by URL: what the rest of the library may use of it.
export { fetchFile, urlOf } from "./fetch.ts";
export { CONDITIONAL_HEADERS, etagOf, failedPrecondition } from "./preconditions.ts";
export { respond, respondWithRange } from "./respond.ts";
