// localStorage and sessionStorage.
import assert from "node:assert/strict";
import { openStore } from "../../../mod.ts";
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
