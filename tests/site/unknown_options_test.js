// A misspelt option is ignored, with a warning.
import assert from "node:assert/strict";
import { openStore } from "../../mod.ts";
import { ORIGIN } from "../support/stores.js";

function warningsOf(action) {
  const warnings = [];
  const { warn } = console;
  console.warn = (text) => warnings.push(text);
  try {
    action();
  } finally {
    console.warn = warn;
  }
  return warnings;
}

const open = (options) => openStore(":memory:", options).close();

Deno.test("a misspelt option of openStore is warned of once, with the nearest right one", () => {
  const meant = { qouta: "quota", read_only: "readOnly", NAMES: "names", persistent: "allowPersistent", name: "names" };
  for (const [wrong, right] of Object.entries(meant)) {
    const expected = `originfs: openStore() has no option "${wrong}", and ignores it. Did you mean "${right}"?`;
    assert.deepEqual(warningsOf(() => open({ [wrong]: 1 })), [expected]);
    assert.deepEqual(warningsOf(() => open({ [wrong]: 1 })), []);
  }
});

Deno.test("so is one of origin", () => {
  using store = openStore(":memory:");
  const warnings = warningsOf(() => store.origin(ORIGIN, { toplevelSite: "https://other.example" }));
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /origin\(\) has no option "toplevelSite".*"topLevelSite"/);
});

Deno.test("right options get no warning", () => {
  const consent = { allowPersistent: () => true, allowStorageAccess: () => true };
  const options = { quota: 1, capacity: null, names: "web", durability: "strict", readOnly: false, now: Date.now };
  assert.deepEqual(warningsOf(() => [{ ...options, ...consent }, undefined, null].forEach(open)), []);
});

Deno.test("readonly stays an error, since ignoring it would leave the store writable", () => {
  assert.throws(() => open({ readonly: true }), { name: "TypeError", message: /readOnly/ });
});
