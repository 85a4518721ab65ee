// The explorer's page on an object store: its list, its searches, the tree of a value, and edits.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { HOSTILE, openExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { fresh, MiB } from "../support/stores.js";

const COUNT = 5000;
const DATABASE = { view: "records", origin: "https_example.com", root: "opfs", database: "shop" };

async function everyType(site) {
  let deep = { bottom: "reached" };
  for (let i = 0; i < 20; i++) deep = { deep };
  const value = {
    id: 1,
    bytes: new Uint8Array(3 * MiB).fill(65).buffer,
    title: "beside the bytes",
    file: new File([`inside ${HOSTILE}`], "note.html", { type: "text/html" }),
    handle: await (await site.storage.getDirectory()).getFileHandle("a.txt", { create: true }),
    key: await crypto.subtle.generateKey({ name: "AES-GCM", length: 128 }, false, ["encrypt"]),
    map: new Map([[HOSTILE, new Set([1n])]]),
    odd: Object.assign(new Array(4), { 0: -0, 3: undefined }),
    error: new TypeError("wrong"),
    when: new Date(0),
    floats: new Float32Array([1.5]),
    items: Array.from({ length: 150 }, (_, i) => `item ${i}`),
    long: `${"x".repeat(200_000)} the very end`,
    deep,
  };
  return Object.assign(value, { self: value });
}

testWith(["chromium"], "the explorer shows, searches and edits records", async (t) => {
  using context = fresh();
  const addIndex = (store) => store.createIndex("mail", "mail", { unique: true });
  const db = await oneStore(context.site, { keyPath: "id", autoIncrement: true }, addIndex, "shop");
  const first = await everyType(context.site);
  await writing(db, (store) => {
    store.put(first);
    for (let id = 2; id <= COUNT; id++) {
      store.put({ id, mail: `user${id}@example.com`, tags: ["new"], paid: id % 2 > 0 });
    }
  });
  await using explorer = await openExplorer(context.path);
  const { page, row, shows, press, assertAccessible } = explorer;
  const tree = page.getByRole("tree");
  const item = (text) => page.getByRole("treeitem").filter({ hasText: text }).last();
  const stored = (id) => asked(reading(db).get(id));
  await explorer.go({ ...DATABASE, name: "s" });

  await t.step("the list shows small fields beside a huge one, and scrolls to any record", async () => {
    await shows(/ArrayBuffer\(3145728\), title: "beside the bytes"/);
    await shows(`next is ${COUNT + 1}`);
    await shows(`"mail", unique`);
    await page.getByRole("grid").press("End");
    await row(`${COUNT}`).waitFor();
    await page.getByRole("grid").press("Home");
    await row("1").click();
  });

  await t.step("the tree shows each type as what it is", async () => {
    for (
      const text of [
        'file: File("note.html", text/html',
        'handle: FileSystemFileHandle("opfs/a.txt")',
        "key: CryptoKey(secret, AES-GCM)",
        "=> Set(1) {1n}}",
        "odd: Array(4) [-0, empty × 2, undefined]",
        'error: TypeError("wrong")',
        "when: Date(1970-01-01T00:00:00.000Z)",
        "floats: Float32Array(1) [1.5]",
        "self: same as value",
      ]
    ) await item(text).waitFor();
    await item(/^file:/).click();
    await shows(`inside ${HOSTILE}`);
    await assertAccessible("record");
  });

  await t.step("the tree reaches the last item, character, byte and level", async () => {
    for (const text of [/^items:/, "[100 … 149]", '149: "item 149"', /^items:/]) await item(text).click();
    for (const text of [/^long:/, "[200000 … end]", "the very end", /^long:/]) await item(text).click();
    for (const text of [/^bytes:/, "[3040000 … end]", "[3145600 … end]", "3145712: 41 41"]) await item(text).click();
    await tree.press("d");
    for (let level = 3; level <= 23; level++) {
      await tree.press("ArrowRight");
      await page.locator(`[aria-selected=true][aria-expanded=true] + [aria-level="${level}"]`).waitFor();
      await tree.press("ArrowRight");
    }
    await item(/bottom: "reached"$/).and(page.locator("[aria-selected=true]")).waitFor();
    await tree.press("Escape");
  });

  await t.step("records are found by key, range, index and text", async () => {
    await page.getByLabel("Search keys").fill("4321");
    await shows(/^1 record$/);
    await page.getByLabel("Index", { exact: true }).selectOption("Index mail");
    await page.getByLabel("Search keys").fill("user432");
    await shows("11 entries");
    await page.getByLabel("Index", { exact: true }).selectOption("Primary key");
    await page.getByLabel("Search by").selectOption("range");
    await page.getByLabel("From").fill("10");
    await page.getByLabel("To", { exact: true }).fill("29");
    await shows(/^20 records$/);
    await assertAccessible("records-range");
    await page.getByLabel("Search by").selectOption("value");
    await shows("Searched 5,000 records.");
    await shows(/^11 records$/);
  });

  await t.step("a search of values can be cancelled, and begun again", async () => {
    const hold = () => {};
    await page.route(/searchValues/, hold);
    await page.getByLabel("Search values").fill("USER77@");
    await page.getByRole("progressbar").waitFor();
    await assertAccessible("records-search");
    await press("Cancel");
    await shows("Cancelled after");
    await page.unroute(/searchValues/, hold);
    await press("Search again");
    await row("77").click();
  });

  await t.step("the keyboard changes, adds and removes a part, and a refusal keeps what was typed", async () => {
    const type = async (text) => {
      await page.getByLabel("New value").fill(text);
      await page.keyboard.press("Enter");
    };
    await item(/^mail:/).waitFor();
    await tree.press("m");
    await tree.press("F2");
    await type("user78@example.com");
    await shows('The unique index "mail" already has this key');
    assert.equal(await page.getByLabel("New value").inputValue(), "user78@example.com");
    await assertAccessible("record-editor");
    await type("new@example.com");
    await item('mail: "new@example.com"').waitFor();
    await page.keyboard.press("t");
    await page.keyboard.press("+");
    await type("added");
    await item('["new", "added"]').waitFor();
    await page.keyboard.press("p");
    await page.keyboard.press("Delete");
    await page.getByRole("dialog").getByRole("button", { name: "Remove" }).press("Enter");
    await item(/^paid:/).waitFor({ state: "detached" });
    assert.deepEqual(await stored(77), { id: 77, mail: "new@example.com", tags: ["new", "added"] });
  });

  await t.step("a newer value is changed only when the user says so", async () => {
    await item(/^mail:/).dblclick();
    await page.getByLabel("New value").fill("mine");
    await writing(db, (store) => store.put({ id: 77, mail: "the app's", more: true }));
    await item("more: true").waitFor();
    await press("Save");
    await shows("The record has been changed since you began");
    assert.equal((await stored(77)).mail, "the app's");
    await press("Apply to the newer value");
    await item('mail: "mine"').waitFor();
    assert.deepEqual(await stored(77), { id: 77, mail: "mine", more: true });
  });

  await t.step("the tree loses no click while an app rewrites the record 20 times a second", async () => {
    let turn = 0;
    const rewrite = () => writing(db, (store) => store.put({ id: 77, mail: "mine", turn: turn++, list: ["kept"] }));
    const writer = setInterval(rewrite, 50);
    try {
      for (let i = 0; i < 7; i++) {
        await item(/^list:/).click({ delay: 80 });
        await item('0: "kept"').waitFor({ state: i % 2 === 0 ? "visible" : "detached" });
      }
    } finally {
      clearInterval(writer);
    }
    await item(new RegExp(`^turn: ${turn - 1}$`)).waitFor();
    assert.ok(await item('0: "kept"').isVisible());
  });

  await t.step("a record is deleted, and the store cleared", async () => {
    await press("Delete record");
    await press("Delete");
    await shows("No record matches.");
    await explorer.go({ ...DATABASE, name: "s" });
    await shows("4,999 records");
    await row("2").click();
    await press("Delete all records");
    await press("Delete");
    await shows("No records.");
    await shows('This record of "s" does not exist, or has been deleted');
  });

  await t.step("all of a long key can be read", async () => {
    await writing(db, (store) => store.put({ id: `${"k".repeat(5000)} its end` }));
    await page.getByRole("row", { name: /^"kkk/ }).click();
    await page.getByText("The whole key").click();
    await page.locator("pre").getByText(/^"k{5000} its end"$/).waitFor();
  });

  await t.step("the deletion of a database is blocked until the app closes it", async () => {
    const versions = [];
    db.onversionchange = ({ newVersion }) => versions.push(newVersion);
    await page.locator("h1").getByRole("link", { name: "shop" }).click();
    await press("Delete database");
    await press("Delete");
    await shows("The deletion is blocked");
    await assertAccessible("database");
    assert.deepEqual(versions, [null]);
    db.close();
    await shows('The database "shop" does not exist, or has been deleted');
  });
});

testWith(["chromium"], "a read-only explorer offers no change to records", async () => {
  using context = fresh();
  const db = await oneStore(context.site, {}, undefined, "shop");
  await writing(db, (store) => store.put({ a: 1 }, 1));
  await using explorer = await openExplorer(context.path, ["--read-only"]);
  const buttons = () => explorer.page.locator("main button").allTextContents();
  await explorer.go(DATABASE);
  await explorer.shows("version 1");
  assert.deepEqual(await buttons(), []);
  await explorer.page.locator("main").getByRole("link", { name: "s", exact: true }).click();
  await explorer.row("1").click();
  await explorer.page.getByRole("treeitem", { name: "a: 1", exact: true }).waitFor();
  assert.deepEqual(await buttons(), ["Close"]);
});
