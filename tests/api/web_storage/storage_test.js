// localStorage and sessionStorage.
import assert from "node:assert/strict";
import fc from "fast-check";
import { valuesOf } from "../../../lib/api/web_storage/mod.ts";
import { openStore } from "../../../mod.ts";
import { recordsScanned } from "../../support/measures.js";
import { holds } from "../../support/properties.js";
import { fresh, MiB, ORIGIN } from "../../support/stores.js";

const details = async (site) => (await site.storage.estimate()).usageDetails;

Deno.test("localStorage keeps any string, and another connection sees it at once", () => {
  using t = fresh();
  using other = openStore(t.path);
  const odd = "\0\x01\ud800\uffff";
  Object.assign(t.site.localStorage, { "": "", [odd]: odd });
  assert.deepEqual({ ...other.origin(ORIGIN).localStorage }, { "": "", [odd]: odd });
  assert.equal(other.origin("https://other.example").localStorage.length, 0);
});

Deno.test("localStorage and sessionStorage hold 5 MiB of characters, and go with the site's data", async () => {
  using t = fresh();
  for (const storage of [t.site.localStorage, t.site.sessionStorage]) {
    storage.setItem("a", "x".repeat(5 * MiB - 1));
    assert.throws(() => storage.setItem("b", ""), { name: "QuotaExceededError" });
  }
  assert.deepEqual(await details(t.site), { localStorage: 5 * MiB });
  await t.site.applyHeaders({ "Clear-Site-Data": '"storage"' });
  assert.deepEqual([t.site.localStorage.length, t.site.sessionStorage.length], [0, 0]);
});

/** The length of the longest text that `work` has searched and replaced in, as escaping does. */
function longestEscaped(work) {
  const { replace } = String.prototype;
  let longest = 0;
  String.prototype.replace = function (...args) {
    longest = Math.max(longest, this.length);
    return replace.apply(this, args);
  };
  try {
    work();
  } finally {
    String.prototype.replace = replace;
  }
  return longest;
}

Deno.test("a key or a value past the limit is refused by its length, before it is escaped", () => {
  using t = fresh();
  const { localStorage } = t.site;
  const huge = "😀".repeat(10_000_000);
  localStorage.setItem("half", "x".repeat(3 * MiB));
  const longest = longestEscaped(() => {
    for (const [key, value] of [["a", huge], [huge, "a"], ["a", huge.slice(0, 3 * MiB)]]) {
      assert.throws(() => localStorage.setItem(key, value), { name: "QuotaExceededError" });
    }
    localStorage.removeItem(huge);
    assert.equal(localStorage.getItem(huge), null);
  });
  assert.ok(longest < 1000, `${longest} characters`);
  localStorage.setItem("half", "y".repeat(4 * MiB));
});

/** Rewrites and then removes 300 keys, by their positions. */
function changeByPosition(storage, afterEach = () => {}) {
  for (let n = 0; n < 300; n++) storage.setItem(`key${n}`, "old");
  for (let n = 0; n < storage.length; n++) {
    storage.setItem(storage.key(n), "new");
    afterEach();
  }
  while (storage.length > 0) {
    storage.removeItem(storage.key(0));
    afterEach();
  }
}

Deno.test("changing localStorage by position reads its keys once", async () => {
  using t = fresh();
  assert.equal(await recordsScanned(() => changeByPosition(t.site.localStorage)), 300);
});

Deno.test("changing sessionStorage by position lists its keys once", () => {
  using t = fresh();
  const { sessionStorage } = t.site;
  const lists = new Set();
  changeByPosition(sessionStorage, () => lists.add(valuesOf(sessionStorage).keys()));
  assert.equal(lists.size, 1);
});

Deno.test("the keys are right after any changes, also refused ones and another connection's", async () => {
  using t = fresh({ quota: 1000 });
  using other = openStore(t.path);
  const { localStorage, sessionStorage } = t.site;
  const change = fc.record({
    key: fc.constantFrom("", "\0", "a", "ab", "b", "😀", "\uffff"),
    action: fc.constantFrom("set", "remove", "refuse"),
    writer: fc.constantFrom(0, 0, 1),
    looks: fc.boolean(),
  });
  const writers = [localStorage, other.origin(ORIGIN).localStorage];
  const expected = new Set();
  await holds(50, fc.array(change, { size: "medium" }), (changes) => {
    for (const { key, action, writer, looks } of changes) {
      for (const storage of [writers[writer], sessionStorage]) {
        if (action === "set") storage.setItem(key, "value");
        if (action === "remove") storage.removeItem(key);
      }
      if (action === "set") expected.add(key);
      if (action === "remove") expected.delete(key);
      if (action === "refuse") assert.throws(() => localStorage.setItem(key, "x".repeat(2000)));
      if (!looks) continue;
      assert.deepEqual(Object.keys(localStorage), [...expected].sort());
      assert.deepEqual(Object.keys(sessionStorage), [...expected]);
    }
  });
});
