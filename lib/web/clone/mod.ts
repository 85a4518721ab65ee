// Structured cloning, for storing, posting and `structuredClone`.
export { copyValue } from "./copy.ts";
export { dataCloneError, defineOwn, type Serialized } from "./format.ts";
export { callRuntime, makeBlob, naturalize } from "./hosts.ts";
export {
  adoptValue,
  type HandleCarrier,
  pack,
  type Packing,
  type Parcel,
  toTransferList,
  unpack,
  withBytesForBlobs,
} from "./parcel.ts";
export { deserialize } from "./reader.ts";
export { serialize } from "./writer.ts";
