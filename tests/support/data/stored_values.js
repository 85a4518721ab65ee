// A value of every type that a database can store. tests/fixtures/values_0.1.db.gz has it as release 0.1 wrote it.

export async function everyKindOfValue() {
  const shared = { name: "shared" };
  const cycle = { shared };
  cycle.self = cycle;
  const buffer = new Uint8Array([1, 2, 3, 4]).buffer;
  const error = new RangeError("out of range", { cause: shared });
  error.stack = "a stack";
  let deep = "bottom";
  for (let level = 0; level < 500; level++) deep = level % 2 ? [deep] : { deep };
  return {
    data: {
      primitives: [
        undefined,
        null,
        true,
        false,
        0,
        -0,
        300,
        1.5,
        NaN,
        2n ** 70n,
        "",
        "é😀",
        "\ud800",
        "long ".repeat(99),
      ],
      sparse: Object.assign([], { 3: "fourth", named: 1 }),
      shared: [shared, cycle, new Map([[shared, new Set([shared, 1])]])],
      builtIn: [new Date(5), /a.b/gs, Object(1), Object("s"), Object(true), error],
      bytes: [buffer, new Uint16Array(buffer, 2), new DataView(buffer, 1, 2), new Float64Array([0.5])],
      deep,
    },
    exception: new DOMException("gone", "NotFoundError"),
    file: new File(["text"], "a.txt", { type: "text/plain", lastModified: 7 }),
    key: await crypto.subtle.importKey("raw", new Uint8Array(16).fill(9), "AES-GCM", true, ["encrypt"]),
  };
}
