// Structured cloning, for storing, posting and `structuredClone`.
export { dataCloneError, deserialize } from "../../values/mod.ts";
export { copyValue } from "./copy.ts";
export { serialize } from "./host_types.ts";
export { callRuntime, makeBlob, naturalize } from "./hosts.ts";
export {
  adoptValue,
  decodeParcel,
  encodeParcel,
  type HandleCarrier,
  pack,
  type Packing,
  type Parcel,
  toTransferList,
  unpack,
  withBytesForBlobs,
} from "./parcel.ts";
