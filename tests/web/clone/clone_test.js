// The one clone: in a database, in a message, and in structuredClone.
import assert from "node:assert/strict";
import { createSecretKey } from "node:crypto";
import fc from "fast-check";
import { deserialize, serialize } from "../../../lib/web/clone/mod.ts";
import { openStore } from "../../../mod.ts";
import { pageTest } from "../../support/pages.js";
import { ORIGIN } from "../../support/stores.js";

const runtimesClone = structuredClone;

/** Makes the global `structuredClone` ours, for `using`. */
function installed() {
  const store = openStore(":memory:");
  const undo = store.origin(ORIGIN).install();
  return {
    [Symbol.dispose]() {
      undo();
      store.close();
    },
  };
}

Deno.test("any data comes out of both forms as the runtime would clone it", () => {
  using _ = installed();
  const kinds = { withBigInt: true, withBoxedValues: true, withDate: true, withMap: true, withSet: true };
  const values = fc.anything({
    ...kinds,
    withSparseArray: true,
    withTypedArray: true,
    stringUnit: "binary",
    maxDepth: 4,
  });
  // An invalid Date equals no other.
  const comparable = values.filter((value) => !fc.stringify(value).includes("Date(NaN)"));
  const property = fc.property(comparable, (value) => {
    const expected = runtimesClone(value);
    assert.deepEqual(structuredClone(value), expected);
    assert.deepEqual(deserialize(serialize(value, "storage").bytes, []), expected);
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 500) });
});

Deno.test("stored bytes keep their format", () => {
  const shared = { a: [1, "é"] };
  const { bytes } = serialize(new Map([[shared, new Set([shared, new Uint8Array([9])])]]), "storage");
  const view = [20, 7, 10, ...Buffer.from("Uint8Array"), 4, 0, 4, 1, 19, 4, 1, 0, 9];
  assert.deepEqual([...bytes], [17, 2, 9, 7, 1, 97, 10, 2, 4, 1, 7, 2, 195, 169, 12, 18, 2, 13, 4, 1, ...view]);
});

Deno.test("a getter runs once, also beside a Blob", () => {
  using _ = installed();
  let calls = 0;
  for (const other of [1, new Blob(["a"])]) {
    structuredClone({
      other,
      get counted() {
        return ++calls;
      },
    });
  }
  assert.equal(calls, 2);
});

Deno.test("structuredClone transfers, shares and clones what only the runtime can", () => {
  using _ = installed();
  const bytes = new Uint8Array([1, 2, 3]);
  const shared = new Int32Array(new SharedArrayBuffer(4));
  const value = { bytes, tail: bytes.subarray(1), shared, key: createSecretKey(Buffer.from("k")) };
  const copy = structuredClone(value, { transfer: [bytes.buffer] });
  shared[0] = 7;
  assert.deepEqual([bytes.length, [...copy.tail], copy.shared[0], `${copy.key.export()}`], [0, [2, 3], 7, "k"]);
  assert.equal(copy.tail.buffer, copy.bytes.buffer);
});

Deno.test("a clone that fails transfers nothing", () => {
  using _ = installed();
  const buffer = new ArrayBuffer(8);
  assert.throws(() => structuredClone([buffer, () => {}], { transfer: [buffer] }), { name: "DataCloneError" });
  assert.equal(buffer.byteLength, 8);
});

Deno.test("an object of the program's own class is its properties, whatever it calls itself", () => {
  using _ = installed();
  class Decimal {
    digits = [1];
    plus() {}
  }
  Decimal.prototype[Symbol.toStringTag] = "Decimal";
  const bare = Object.assign(Object.create({ [Symbol.toStringTag]: "Bare" }), { digits: [1] });
  const oldError = Object.assign(Object.create(Error.prototype), { digits: [1] });
  for (const value of [new Decimal(), bare, oldError]) assert.deepEqual(structuredClone(value), { digits: [1] });
});

Deno.test("an object of a subclass of a built-in class is stored as what it holds, whatever it overrides", () => {
  const overriding = (Base, name, value) => {
    class Sub extends Base {}
    Object.defineProperty(Sub.prototype, name, { value });
    return Sub;
  };
  const pairs = [
    [new (overriding(Float32Array, Symbol.toStringTag, "Vector"))([1, 2]), new Float32Array([1, 2])],
    [new (overriding(DataView, Symbol.toStringTag, "Packet"))(new ArrayBuffer(2)), new DataView(new ArrayBuffer(2))],
    [new (overriding(Number, "valueOf", () => 2.5))(250), Object(250)],
    [new (overriding(String, "valueOf", () => "***"))("secret"), Object("secret")],
    [new (overriding(Boolean, "valueOf", () => 0))(true), Object(true)],
    [new (overriding(RegExp, "source", "(unfinished"))("a+", "g"), /a+/g],
  ];
  for (const [value, expected] of pairs) assert.deepEqual(deserialize(serialize(value, "storage").bytes, []), expected);
  assert.throws(() => serialize(Object(Symbol()), "storage"), { name: "DataCloneError" });
});

Deno.test("a value past the limit of depth is refused, even one that never ends", () => {
  const endless = () => ({
    get next() {
      return endless();
    },
  });
  assert.throws(() => serialize(endless(), "storage"), { name: "DataCloneError", message: /at most 100000 deep/ });
});

pageTest(
  "a value 20,000 levels deep is stored, posted and cloned",
  async ({ asked, assert, database, fired, inWorker }) => {
    const wrappers = [
      (inner) => ({ inner }),
      (inner) => [inner],
      (inner) => new Map([[1, inner]]),
      (inner) => new Set([inner]),
    ];
    let deep = "bottom";
    for (let level = 0; level < 20_000; level++) {
      deep = wrappers[level % 4](deep);
    }
    const depthOf = (value) => {
      let depth = 0;
      for (; value !== "bottom"; depth++) value = value.inner ?? [...value.values()][0];
      return depth;
    };
    const db = await database();
    await asked(db.transaction("s", "readwrite").objectStore("s").put(deep, 1));
    const stored = await asked(db.transaction("s").objectStore("s").get(1));
    const worker = inWorker(() => onmessage = ({ data }) => postMessage(data));
    worker.postMessage(deep);
    const posted = (await fired(worker)).data;
    const { port1, port2 } = new MessageChannel();
    port1.postMessage(deep);
    const { data } = await new Promise((resolve) => port2.onmessage = resolve);
    port2.close();
    assert.deepEqual([stored, posted, data, structuredClone(deep)].map(depthOf), [20_000, 20_000, 20_000, 20_000]);
  },
);

pageTest("what has hidden state is a DataCloneError at every door", async ({ assert, database, inWorker }) => {
  const db = await database();
  const worker = inWorker(() => {});
  const { port1 } = new MessageChannel();
  const values = [
    db,
    IDBKeyRange.only(1),
    new AbortController().signal,
    new URL("https://example.com"),
    new Headers(),
    new Response(),
    new ReadableStream(),
    new MessageChannel().port1,
    new WeakRef({}),
    Object.assign(Promise.resolve(), { extra: 1 }),
    [1].values(),
    (function* () {})(),
    new Intl.Collator(),
    [1].values().map?.((item) => item),
    globalThis.Temporal?.Instant.fromEpochMilliseconds(0),
    globalThis.DisposableStack && new DisposableStack(),
    localStorage,
    worker,
  ].filter(Boolean);
  const doors = [
    (value) => db.transaction("s", "readwrite").objectStore("s").put(value, 1),
    (value) => worker.postMessage(value),
    (value) => port1.postMessage(value),
    (value) => new BroadcastChannel("c").postMessage(value),
    (value) => structuredClone(value),
  ];
  for (const value of values) {
    for (const door of doors) {
      assert.throws(
        () => door({ value }),
        { name: "DataCloneError" },
        `${Object.prototype.toString.call(value)} in ${door}`,
      );
    }
  }
  assert.throws(() => doors[0](new SharedArrayBuffer(1)), { name: "DataCloneError" });
});

pageTest(
  "a key of any algorithm that the runtime has comes back from a database",
  async ({ asked, assert, database }) => {
    process.removeAllListeners("warning");
    const db = await database();
    const algorithms = [
      [{ name: "AES-GCM", length: 128 }, ["encrypt"]],
      [{ name: "AES-OCB", length: 128 }, ["encrypt"]],
      [{ name: "ChaCha20-Poly1305" }, ["encrypt"]],
      [{ name: "HMAC", hash: "SHA-256" }, ["sign"]],
      [{ name: "KMAC128" }, ["sign"]],
      [{ name: "ECDSA", namedCurve: "P-256" }, ["sign", "verify"]],
      [{ name: "Ed25519" }, ["sign", "verify"]],
      [{ name: "ML-DSA-44" }, ["sign", "verify"]],
      [{ name: "ML-KEM-768" }, ["encapsulateBits", "decapsulateBits"]],
    ];
    let count = 0;
    for (const [algorithm, usages] of algorithms) {
      const made = await crypto.subtle.generateKey(algorithm, false, usages).catch(() => undefined);
      for (const key of made?.privateKey ? Object.values(made) : made ? [made] : []) {
        const put = async () => await asked(db.transaction("s", "readwrite").objectStore("s").put(key, 1));
        // Deno has no way to the bytes of these keys, and must say so rather than store them.
        if (globalThis.Deno && algorithm.name.startsWith("ML-")) {
          await assert.rejects(put, { name: "DataCloneError" });
          continue;
        }
        await put();
        const back = await asked(db.transaction("s").objectStore("s").get(1));
        assert.deepEqual([back.type, back.algorithm, back.usages], [key.type, key.algorithm, key.usages]);
        count++;
      }
    }
    assert.ok(count >= 6);
  },
);
