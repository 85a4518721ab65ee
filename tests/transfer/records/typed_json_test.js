// Stored values as typed JSON, and as text.
import assert from "node:assert/strict";
import { fromTypedJson, toTypedJson, toTypedText } from "../../../lib/transfer/records/typed_json.ts";

Deno.test("every type shows as what it is", () => {
  const cases = [
    [{ a: [1, "b", null, true] }, '{"a":[1,"b",null,true]}'],
    [[undefined, -0, NaN, 5n], '[undefined,number("-0"),number("NaN"),bigint("5")]'],
    [[new Date(0), new Date(NaN), /a/g], '[Date("1970-01-01T00:00:00.000Z"),Date(null),RegExp("/a/g")]'],
    [new Map([[1, new Set(["a"])]]), 'Map([[1,Set(["a"])]])'],
    [[new Uint8Array([1]), new ArrayBuffer(1)], '[Uint8Array({"base64":"AQ=="}),ArrayBuffer({"base64":"AA=="})]'],
    [new Float32Array([0.5, NaN]), 'Float32Array([0.5,number("NaN")])'],
    [Object("a"), 'String(["a"])'],
    [Object.assign(new Array(2 ** 31), { 7: 1 }), 'Array({"length":2147483648,"7":1})'],
    [Object.assign(new TypeError("m"), { stack: undefined }), 'Error({"name":"TypeError","message":"m"})'],
    [new DOMException("m", "AbortError"), 'DOMException({"name":"AbortError","message":"m"})'],
    [{ $type: "Date" }, 'Object({"$type":"Date"})'],
  ];
  for (const [value, text] of cases) assert.equal(toTypedText(value), text);
  assert.equal(JSON.parse(toTypedJson(cases.map(([value]) => value))).length, cases.length);
  assert.equal(toTypedJson([undefined, 5n]), '[{"$type":"undefined"},{"$type":"bigint","value":"5"}]');
});

Deno.test("an object is written once, and any depth will do", () => {
  const cycle = { list: [{}] };
  Object.assign(cycle, { again: cycle.list[0], self: cycle });
  assert.equal(toTypedText(cycle), '{"list":[{}],"again":Reference("$.list[0]"),"self":Reference("$")}');
  let deep = [];
  for (let depth = 1; depth < 50_000; depth++) deep = [deep];
  assert.equal(toTypedJson(deep).length, 100_000);
});

Deno.test("a key is read back from its typed JSON", () => {
  const key = [-Infinity, new Date(5), "a", [new Uint8Array([1, 2])]];
  assert.deepEqual(fromTypedJson(toTypedJson(key)), key);
});
