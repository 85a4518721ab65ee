// LevelDB's checksum, which is a CRC-32C, rotated and offset.

/** Row n, of 256 numbers, has what each byte adds to the sum when n more bytes follow it. */
function makeTable(): Int32Array {
  const table = new Int32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x82f63b78 : crc >>> 1;
    table[byte] = crc;
  }
  for (let i = 256; i < table.length; i++) table[i] = table[table[i - 256] & 255] ^ (table[i - 256] >>> 8);
  return table;
}

const TABLE = makeTable();

/** The running sum of no bytes. */
export const EMPTY_SUM = -1;

export function addByte(sum: number, byte: number): number {
  return TABLE[(sum ^ byte) & 255] ^ (sum >>> 8);
}

/** A running sum in the form in which it is stored. */
export function finishSum(sum: number): number {
  const crc = ~sum;
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}

/** What four bytes add to the sum, when the last of them has its row at `row`. */
function shareOf(word: number, row: number): number {
  return TABLE[row + 768 + (word & 255)] ^ TABLE[row + 512 + ((word >>> 8) & 255)] ^
    TABLE[row + 256 + ((word >>> 16) & 255)] ^ TABLE[row + (word >>> 24)];
}

export function checksumOf(bytes: Uint8Array): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { length } = bytes;
  let sum = EMPTY_SUM;
  let at = 0;
  for (; at + 8 <= length; at += 8) {
    sum = shareOf(sum ^ words.getInt32(at, true), 1024) ^ shareOf(words.getInt32(at + 4, true), 0);
  }
  for (; at < length; at++) sum = addByte(sum, bytes[at]);
  return finishSum(sum);
}
