// Keys as text, and back.
import assert from "node:assert/strict";
import { decodeKey, encodeKey } from "../../lib/databases/mod.ts";

/** How often decoding a key searches for the end of a part. */
function searchesFor(key) {
  const text = encodeKey(key);
  const { indexOf } = String.prototype;
  let searches = 0;
  String.prototype.indexOf = function (...args) {
    searches++;
    return indexOf.apply(this, args);
  };
  try {
    decodeKey(text);
  } finally {
    String.prototype.indexOf = indexOf;
  }
  return searches;
}

Deno.test("an array key comes back with all its parts", () => {
  const key = [[], 1, [["a", []], new Date(5)], new Uint8Array([0, 255]).buffer, "", [[[-0.5]]]];
  assert.deepEqual(decodeKey(encodeKey(key)), key);
});

Deno.test("decoding a key takes no more work for lying deep in arrays", () => {
  const flat = Array.from({ length: 100 }, (_, number) => number);
  let deep = flat;
  for (let depth = 0; depth < 100; depth++) deep = [deep];
  assert.ok(searchesFor(flat) >= flat.length);
  assert.equal(searchesFor(deep), searchesFor(flat));
});

Deno.test("a key that has been cut short is refused as such", () => {
  const text = encodeKey([1, ["ab", []], "c"]);
  for (let length = 0; length < text.length; length++) {
    assert.throws(() => decodeKey(text.slice(0, length)), { name: "DataError", message: /cut short/ }, `${length}`);
  }
});
