// The readers of Chromium's formats, each by itself: on what is well formed, and under random damage.
// Deno only: it imports modules that the package does not export.
import assert from "node:assert/strict";
import fs from "node:fs";
import { serialize } from "node:v8";
import { constants, zstdCompressSync } from "node:zlib";
import fc from "fast-check";
import { decompress } from "../../../lib/transfer/chromium/compression.ts";
import { decodeValue } from "../../../lib/transfer/chromium/indexeddb/envelope.ts";
import { compareStoredKeys } from "../../../lib/transfer/chromium/indexeddb/key_order.ts";
import { decodeLevelDbKey, decodeSqliteKey } from "../../../lib/transfer/chromium/indexeddb/keys.ts";
import { LevelDb } from "../../../lib/transfer/chromium/leveldb.ts";
import { unsnappy } from "../../../lib/transfer/chromium/snappy.ts";
import { packValue } from "../../../lib/transfer/records/packed_value.ts";
import { tableBlock } from "../../support/data/profiles.js";
import { holds } from "../../support/properties.js";
import { MiB, scratch } from "../../support/stores.js";
import { damage, spoiled } from "./damage.js";
import { sampleValues } from "./databases.js";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const blob = { size: 1, type: "", body: () => [Buffer.of(7)] };
const decode = (bytes, handles = []) =>
  decodeValue({ bytes, attachments: { blobs: [blob], handles } }, () => undefined);
const SNAPPY = hex("0f 08616263 0903 0a0600 0b03000000");

/** Asserts that damage to some samples ends in a result or an Error, and that there are both. */
async function survives(runs, samples, read) {
  const outcomes = new Set();
  await holds(runs, damage, (how) => {
    try {
      read(spoiled(samples[how.file % samples.length], how));
      outcomes.add("read");
    } catch (error) {
      assert.ok(error instanceof Error || error instanceof DOMException);
      outcomes.add("refused");
    }
  });
  assert.equal(outcomes.size, 2);
}

Deno.test("what the runtime's own V8 writes is read back", () => {
  const settings = { withBigInt: true, withBoxedValues: true, withDate: true, withMap: true, withSet: true };
  const values = fc.anything({ ...settings, withSparseArray: true, withUnicodeString: true });
  return holds(300, values, (value) => assert.deepEqual(decode(serialize(value)), structuredClone(value)));
});

Deno.test("older versions are read, and unknown ones refused", () => {
  assert.deepEqual(
    decode(hex("ff0d 41 02 4202 0102 5642 0101 2d 24 00 02")),
    Object.assign([Uint8Array.of(2)], { length: 2 }),
  );
  assert.deepEqual(decode(hex("ff11 ff0d 41 02 4202 0102 5642 0101 01 54 24 00 02")), [Uint8Array.of(2), true]);
  assert.deepEqual(decode(hex("ff14 ff0e 4202 0102 5642 0101 00")), Uint8Array.of(2));
  assert.throws(() => decode(hex("ff14 ff11 54")), /unknown format 17/);
  assert.throws(() => decode(hex("ff14 ff0f 77")), /unknown type 0x77/);
});

Deno.test("depth takes no stack, and a stated size no memory", () => {
  const nested = (depth) => hex(`ff0f ${"4101".repeat(depth)} 54 ${"240001".repeat(depth)}`);
  assert.ok(packValue(decode(nested(90_000))).bytes.length > 90_000);
  assert.throws(() => decode(nested(100_001)), /more than 100000 levels/);
  assert.equal(
    decode(hex(`ff0f 41 e807 ${"61 8080800f 40 00 8080800f".repeat(1000)} 24 00 e807`))[999].length,
    15 * 2 ** 21,
  );
  for (const tag of ["41", "42", "22", "5a"]) {
    assert.throws(() => decode(hex(`ff0f ${tag} ffffffff0f`)), /past its end/);
  }
  assert.throws(() => decodeLevelDbKey(hex("0401".repeat(100_000))), /nested/);
  assert.throws(() => decodeSqliteKey(hex("50".repeat(100_000))), /nested/);
  assert.throws(() => unsnappy(hex("ffffffff0f 0061")), /malformed/);
  assert.throws(() => unsnappy(hex("01 fc faffffff 00")), /malformed/);
  assert.throws(() => decompress(1, hex("28b52ffd a0 00000030 0b0000 61"), Infinity), /malformed/);
});

Deno.test("a handle that was stored on Windows has the same path", () => {
  const token = Buffer.concat([hex("0800 1208 0a06"), Buffer.from("a\\b", "utf16le")]);
  const { place } = decode(hex("ff14 ff0f 5c6e 0162 00"), [token]).description;
  assert.deepEqual(place, { root: "opfs", path: ["a", "b"], kind: "file" });
  assert.throws(() => decode(hex("ff14 ff0f 5c6e 0162 00"), [hex("0800 1a00")]), /outside the origin's own files/);
});

Deno.test("damaged values are read or refused", () => {
  const own = Object.values(sampleValues()).map((value) => serialize(value)).filter(({ length }) => length < 2000);
  const hosts = "5c6900 5c4c0100 5c780141016200 5c4b0109020202ffff 5c4b0403018008030100010608027777 5c6e016200";
  const blink = hex(`ff15 fe${"00".repeat(12)} ff10 4107 ${hosts} 7e0409 00000000 5657020003 240007`);
  const handles = [hex("0800 1203 0a0162")];
  assert.equal(decode(blink, handles).length, 7);
  return survives(4000, [...own, blink, blink, blink], (bytes) => packValue(decode(bytes, handles)));
});

Deno.test("damaged keys are read or refused, and can always be compared", async () => {
  const key = hex("0403 01020061ffff 06020102 0401 03000000000000f03f");
  await survives(500, [key], decodeLevelDbKey);
  await survives(
    500,
    [hex("50 3062807fff4080 00 4009000102feff00000005 50 10bff0000000000000 00 00")],
    decodeSqliteKey,
  );
  const stored = Buffer.concat([hex("0001011e"), key, hex("00"), key]);
  await holds(500, damage, (how) => {
    const other = spoiled(stored, how);
    assert.equal(Math.sign(compareStoredKeys(stored, other)) + Math.sign(compareStoredKeys(other, stored)), 0);
  });
});

Deno.test("damaged compression is read or refused", async () => {
  assert.equal(unsnappy(SNAPPY).toString(), "abcabcabcabcabc");
  await survives(1000, [SNAPPY], unsnappy);
  const texts = [fs.readFileSync(new URL(import.meta.url)), Buffer.alloc(300_000, "again and ")];
  const frames = texts.map((text) => {
    // The header that Chromium writes, with the size, in place of the runtime's, which has none.
    const header = Buffer.concat([hex("28b52ffd a0"), Buffer.from(Uint32Array.of(text.length).buffer)]);
    return Buffer.concat([
      header,
      zstdCompressSync(text, { params: { [constants.ZSTD_c_contentSizeFlag]: 0 } }).subarray(6),
    ]);
  });
  assert.deepEqual(frames.map((frame) => decompress(1, frame, MiB)), texts);
  await survives(500, frames, (bytes) => decompress(1, bytes, MiB));
});

Deno.test("a damaged table is read as far as it can be, and never throws", async () => {
  using folder = scratch();
  const entry = (key) => Buffer.concat([hex("000901"), Buffer.from(key), hex("0101000000000000"), Buffer.from(key)]);
  const block = (...keys) => Buffer.concat([...keys.map(entry), hex("00000000 01000000")]);
  const keysIn = (table) => {
    fs.writeFileSync(folder("000005.ldb"), table);
    return Array.from(new LevelDb(folder(""), () => {}).entries(), ({ key }) => `${key}`).join("");
  };
  const first = tableBlock(block("a", "b"));
  assert.equal(keysIn(Buffer.concat([first, tableBlock(block("c", "d"))])), "abcd");
  await holds(200, damage, (how) => {
    assert.match(keysIn(Buffer.concat([first, tableBlock(spoiled(block("c", "d"), how))])), /^ab/);
  });
});
