// The rules for names, paths and the size of a directory.
import assert from "node:assert/strict";
import { fold } from "../../lib/files/names/fold.ts";
import { openStore, TEMPORARY } from "../../mod.ts";
import { fresh, ORIGIN } from "../support/stores.js";

const create = { create: true };
const rootOf = (site) => site.requestFileSystemSync(TEMPORARY).root;

Deno.test("portable names refuse what the 2011 draft does, on creation only", () => {
  using t = fresh();
  const root = rootOf(t.site);
  const file = root.getFile("file", create);
  const bad = [
    ...'<>:?*"|\x01\x1f',
    "dot.",
    "space ",
    "CON",
    "nul.txt",
    "Com1.tar.gz",
    "lpt9",
    "\ud800",
    "é".repeat(128),
  ];
  for (const name of bad) {
    for (
      const attempt of [
        () => root.getDirectory(name, create),
        () => file.moveTo(root, name),
        () => file.copyTo(root, name),
      ]
    ) {
      assert.throws(attempt, { name: "EncodingError" }, name);
    }
    assert.throws(() => root.getFile(name), { name: "NotFoundError" });
  }
  for (const name of ["CONSOLE", "com0", "a.con", ".hidden", " x", "\x7f", "x".repeat(255), "__proto__"]) {
    assert.equal(root.getFile(name, create).name, name);
  }
});

Deno.test("folding joins case and the composition of accents, and nothing else", () => {
  const one = [
    ["README", "readme"],
    ["É", "e\u0301"],
    ["ΣΟΦΟΣ", "σοφος"],
    ["ẞ", "ß"],
    ["İ", "i\u0307"],
    ["\u212a", "k"],
    ["한", "\u1112\u1161\u11ab"],
    ["a\u0323\u0307", "a\u0307\u0323"],
    ["𐐀", "𐐨"],
  ];
  const two = [["ß", "ss"], ["İ", "i"], ["ı", "i"], ["ﬁ", "fi"], ["é", "e"], ["Ａ", "a"]];
  for (const [a, b] of one) assert.equal(fold(a), fold(b), a);
  for (const [a, b] of two) assert.notEqual(fold(a), fold(b), a);
});

Deno.test("folding ignores what Unicode added after 15.0, whatever the runtime knows", () => {
  // A case pair and a composite from Unicode 16.
  for (const name of ["\u1c89", "\u{10d50}", "\u{105c9}"]) assert.equal(fold(name), name);
});

Deno.test("a lone surrogate never reaches the entry named with U+FFFD", () => {
  using t = fresh({ names: "web" });
  const root = rootOf(t.site);
  root.getFile("\ufffd", create);
  assert.throws(() => root.getFile("\ud800"), { name: "NotFoundError" });
  assert.throws(() => root.getFile("\ud800", create), { name: "EncodingError" });
});

Deno.test("the rule is stored with the sandbox", () => {
  using t = fresh({ names: "web" });
  rootOf(t.site);
  using later = openStore(t.path);
  for (const name of ["a", "A", "CON", "why?"]) {
    rootOf(later.origin(ORIGIN)).getFile(name, { create: true, exclusive: true });
  }
  assert.throws(() => rootOf(later.origin("https://new.example")).getFile("CON", create), { name: "EncodingError" });
});

Deno.test("a portable directory holds 5,000 entries, which can still be renamed and replaced", () => {
  using t = fresh();
  const root = rootOf(t.site);
  const full = root.getDirectory("full", create);
  const spare = root.getFile("spare", create);
  for (let i = 0; i < 5000; i++) full.getFile(`${i}`, create);
  for (const attempt of [() => full.getFile("more", create), () => spare.moveTo(full), () => spare.copyTo(full)]) {
    assert.throws(attempt, { name: "QuotaExceededError", message: /5000 entries/ });
  }
  full.getFile("0").moveTo(full, "renamed");
  assert.equal(spare.moveTo(full, "1").fullPath, "/full/1");
});

Deno.test("the deepest legal tree copies and deletes, and what a move puts deeper stays reachable", () => {
  using t = fresh();
  const root = rootOf(t.site);
  let deepest = root;
  for (let depth = 0; depth < 2047; depth++) deepest = deepest.getDirectory("d", create);
  assert.throws(() => deepest.getFile("f", create), { name: "EncodingError", message: /4095/ });
  const top = root.getDirectory("d");
  top.copyTo(root, "e");
  assert.throws(() => top.copyTo(root, "longer"), { name: "EncodingError" });
  top.moveTo(root, "longer");
  assert.equal(root.getDirectory(`longer${"/d".repeat(2046)}`).fullPath.length, 4099);
  for (const name of ["longer", "e"]) root.getDirectory(name).removeRecursively();
  assert.equal(t.store.origins()[0].usage, 0);
});
