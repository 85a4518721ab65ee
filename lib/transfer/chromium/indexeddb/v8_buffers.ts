// ArrayBuffers and their views, as V8 serializes them.
import type { Reader } from "../bytes.ts";

const VIEWS: Record<string, string | undefined> = {
  b: "Int8Array",
  B: "Uint8Array",
  C: "Uint8ClampedArray",
  w: "Int16Array",
  W: "Uint16Array",
  d: "Int32Array",
  D: "Uint32Array",
  h: "Float16Array",
  f: "Float32Array",
  F: "Float64Array",
  q: "BigInt64Array",
  Q: "BigUint64Array",
  "?": "DataView",
};

/** The flag of a view that ends where its buffer does, however that is resized. */
const TRACKS_LENGTH = 1;

export function readBuffer(reader: Reader, isResizable: boolean): ArrayBuffer {
  const length = reader.varint();
  const options = isResizable ? { maxByteLength: reader.varint() } : undefined;
  const bytes = reader.take(length);
  const buffer = new ArrayBuffer(length, options);
  new Uint8Array(buffer).set(bytes);
  return buffer;
}

export function readView(reader: Reader, buffer: ArrayBuffer, hasFlags: boolean): ArrayBufferView {
  const tag = reader.byte();
  const offset = reader.varint();
  const byteLength = reader.varint();
  const flags = hasFlags ? reader.varint() : 0;
  const name = VIEWS[String.fromCharCode(tag)];
  if (!name) throw new Error(`its value has a view of the unknown type ${tag}`);
  const View = globalThis[name as "Uint8Array"];
  if (!View) throw new Error(`its value has a ${name}, which this runtime lacks`);
  const unit = View.BYTES_PER_ELEMENT ?? 1;
  if (flags & TRACKS_LENGTH) return new View(buffer, offset, Math.floor((buffer.byteLength - offset) / unit));
  if (byteLength % unit !== 0) throw new Error(`its value has a ${name} of ${byteLength} bytes`);
  return new View(buffer, offset, byteLength / unit);
}
