// The types of snappyjs, which has none of its own.

declare const snappy: { uncompress(compressed: Uint8Array, maxLength: number): Uint8Array };
export default snappy;
