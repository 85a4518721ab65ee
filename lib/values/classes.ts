// Telling what an object is, whichever realm it comes from.

/** The class of a value, such as "Date", in any realm. */
export const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

/** The bytes of a buffer or view of any kind and from any realm, not copied; undefined for anything else. */
export function toBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return typeof value === "object" && tagOf(value).endsWith("ArrayBuffer")
    ? new Uint8Array(value as ArrayBuffer)
    : undefined;
}

/** Whether `value` is a Blob, from this realm or another. */
export function isBlob(value: unknown): value is Blob {
  return value instanceof Blob || (typeof value === "object" && ["Blob", "File"].includes(tagOf(value)));
}

/** Whether an array has neither holes nor other properties. Among its keys, the indexes come first and in order. */
export function isDense(array: unknown[], keys: string[] = Object.keys(array)): boolean {
  const { length } = array;
  return keys.length === length && (length === 0 || keys[length - 1] === `${length - 1}`);
}
