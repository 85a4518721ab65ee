// A JavaScript value as bytes, and back.
export { isBlob, isDense, tagOf, toBytes } from "./classes.ts";
export { dataCloneError, defineOwn, type Purpose, type Serialized } from "./format.ts";
export { deserialize } from "./reader.ts";
export { fromUtf16, toUtf16 } from "./utf16.ts";
export { MAX_DEPTH, withProperty, writeValue } from "./writer.ts";
