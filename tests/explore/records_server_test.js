// What the explorer's server answers about databases, and what it does to them.
// One Node: it starts the command.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { asked, fired, oneStore, reading, writing } from "../support/databases.js";
import { serveExplorer } from "../support/explorer.js";
import { fresh, MiB } from "../support/stores.js";

/** The requests about the object store "s" of a database. */
function client({ url }, database) {
  const place = { origin: "https_example.com", root: "opfs", database: JSON.stringify(database), name: '"s"' };
  const get = (name, more, init) => fetch(`${url}api/${name}?${new URLSearchParams({ ...place, ...more })}`, init);
  async function ask(name, more) {
    const response = await get(name, more);
    if (!response.ok) assert.fail(await response.text());
    return await response.json();
  }
  async function act(name, more) {
    const response = await fetch(`${url}api/${name}`, { method: "POST", body: JSON.stringify({ ...place, ...more }) });
    return `${response.status} ${await response.text()}`.trim();
  }
  const keys = async (more) => (await ask("records", more)).rows.map(({ key }) => key);
  async function firstRecord() {
    const [{ record, version }] = (await ask("records")).rows;
    return { record, version };
  }
  async function edit(action, path, type, text, name) {
    const trail = path.map((step) => `.${step}`);
    return await act("editRecord", { ...await firstRecord(), edit: { action, trail, name, value: { type, text } } });
  }
  return { get, ask, act, keys, firstRecord, edit };
}

const DONE = "200 null";

Deno.test("the explorer's server lists, searches and changes records", async (t) => {
  using context = fresh();
  const { site } = context;
  const keyed = await oneStore(site, {}, (store) => store.createIndex("tag", "tags", { multiEntry: true }), "keyed");
  await using server = await serveExplorer(context.path);

  await t.step("keys are found as people type them", async () => {
    const long = "k".repeat(50_000);
    const day = new Date("2024-05-31T12:00Z");
    const all = [
      4,
      42,
      day,
      "2024-05-31 log",
      "42",
      "420",
      "ab",
      "abc",
      `${long}1`,
      `${long}2`,
      new Uint8Array([1, 2]),
    ];
    await writing(keyed, (store) => {
      for (const key of [...all, [1, "a"], [1, "a", 2], [2]]) store.put({ tags: [typeof key], end: key.at?.(-1) }, key);
    });
    const { keys, ask, get } = client(server, "keyed");
    const date = "Date(2024-05-31T12:00:00.000Z)";
    for (
      const [search, expected] of Object.entries({
        "42": ["42", '"42"', '"420"'],
        '"42"': ['"42"'],
        "ab": ['"ab"', '"abc"'],
        "'ab'": ['"ab"'],
        "2024-05-31": [date, '"2024-05-31 log"'],
        [date]: [date],
        "[1, a]": ['[1, "a"]', '[1, "a", 2]'],
        "[2": ["[2]"],
        "Bytes(01 02)": ["Bytes(01 02)"],
        "]": [],
      })
    ) assert.deepEqual(await keys({ search }), expected, search);
    assert.deepEqual(await keys({ search: "42", at: 1, count: 2 }), ['"42"', '"420"']);
    assert.deepEqual(await keys({ lower: "5", upper: "2024-05-31" }), ["42", date]);
    assert.deepEqual(await keys({ index: '"tag"', search: "num" }), ["4", "42"]);
    assert.match(await (await get("records", { lower: "b", upper: "a" })).text(), /"b" comes after "a"/);
    const { rows } = await ask("records", { search: "kk" });
    assert.match((await ask("record", { record: rows[1].record })).top.preview, /end: "2"/);
    const { next } = await ask("records", { count: 1 });
    assert.deepEqual(await keys({ from: next, count: 1 }), ["42"]);
  });

  await t.step("values are searched for text at any depth, and what has gone is no longer found", async () => {
    const cycle = { in: new Map([[1, new Set(["A Needle"])]]) };
    cycle.self = cycle;
    await writing(keyed, (store) => {
      store.put(cycle, 1);
      store.put([new File([], "needle.txt")], 2);
      store.put(`${"hay".repeat(MiB)}needle`, 3);
    });
    const { ask, keys } = client(server, "keyed");
    while (!(await ask("searchValues", { id: "a", text: '"NEEDLE"' })).isDone);
    assert.deepEqual(await keys({ found: "a" }), ["1", "2", "3"]);
    await writing(keyed, (store) => store.delete(2));
    assert.deepEqual(await keys({ found: "a" }), ["1", "3"]);
  });

  const db = await oneStore(site, { keyPath: "id" }, (store) => store.createIndex("mail", "mail", { unique: true }));
  const { get, ask, act, edit, firstRecord } = client(server, "db");
  const stored = () => asked(reading(db).get(1));

  await t.step("an edit leaves all else as it was", async () => {
    const shared = { n: 1 };
    const buffer = new Uint8Array([1, 2, 3, 4]).buffer;
    const data = {
      id: 1,
      mail: "a",
      odd: [-0, NaN, 2n ** 70n, undefined, "\ud800", new Date(5), /a/gi, Object("boxed")],
      holes: Object.assign(new Array(5), { 2: "x", extra: 1 }),
      views: [new Uint16Array(buffer, 2), new DataView(buffer)],
      map: new Map([["a", 1], [shared, 2]]),
      set: new Set([1, 2, 3]),
      list: ["a", "b"],
      shared,
    };
    data.self = data;
    const big = new Uint8Array(3 * MiB).map((_, i) => i % 251);
    const hosts = {
      gone: new Blob(["gone"]),
      file: new File([big], "big.bin", { type: "text/html", lastModified: 7 }),
      key: await crypto.subtle.generateKey({ name: "HMAC", hash: "SHA-256" }, false, ["sign"]),
      handle: await site.storage.getDirectory(),
      error: new RangeError("far", { cause: shared }),
    };
    const sign = async (key) => new Uint8Array(await crypto.subtle.sign("HMAC", key, buffer));
    await writing(db, (store) => store.put(Object.assign(data, { hosts })));
    for (
      const change of [
        ["change", ["shared", "n"], "BigInt", "5"],
        ["change", ["map", 0, "key"], "Text", "b"],
        ["change", ["set", 1], "Date", "2024-05-31"],
        ["change", ["views", 0, 0], "Number", "0"],
        ["remove", ["list", 0]],
        ["remove", ["hosts", "gone"]],
        ["add", ["list"], "JSON", '{"a":[null]}'],
        ["add", ["map"], "Boolean", "true", "7"],
        ["add", [], "Number", "-0", "__proto__"],
      ]
    ) assert.equal(await edit(...change), DONE, `${change}`);

    const value = await stored();
    const { file, key, handle, error, ...others } = value.hosts;
    assert.deepEqual(others, {});
    assert.deepEqual([file.name, file.type, file.lastModified], ["big.bin", "text/html", 7]);
    assert.equal(Buffer.compare(new Uint8Array(await file.arrayBuffer()), big), 0);
    assert.deepEqual(await sign(key), await sign(hosts.key));
    assert.ok(await handle.isSameEntry(hosts.handle));
    assert.deepEqual([error.name, error.stack, error.cause === value.shared], ["RangeError", hosts.error.stack, true]);
    assert.ok(value.self === value && value.views[0].buffer === value.views[1].buffer);
    assert.deepEqual([...value.map], [["b", 1], [{ n: 5n }, 2], [7, true]]);
    assert.deepEqual([...value.set], [1, new Date("2024-05-31"), 3]);
    assert.deepEqual([...new Uint8Array(value.views[1].buffer)], [1, 2, 0, 0]);
    assert.deepEqual([value.odd, value.holes, value.list], [data.odd, data.holes, ["b", { a: [null] }]]);
    assert.equal(Object.getOwnPropertyDescriptor(value, "__proto__").value, -0);
  });

  await t.step("a Blob is served in ranges, and never as a page", async () => {
    const place = { ...await firstRecord(), number: 0 };
    const response = await get("blob", place, { headers: { range: "bytes=251-253" } });
    assert.deepEqual([response.status, ...new Uint8Array(await response.arrayBuffer())], [206, 0, 1, 2]);
    assert.equal(response.headers.get("content-type"), "application/octet-stream");
    assert.equal(response.headers.get("content-disposition"), "attachment");
    assert.match(response.headers.get("content-security-policy"), /^sandbox/);
    assert.match(await (await get("blob", { ...place, number: 1 })).text(), /no such Blob/);
  });

  await t.step("indexes follow an edit, and one that breaks a rule is refused with the reason", async () => {
    await writing(db, (store) => store.put({ id: 2, mail: "taken" }));
    assert.equal(await edit("change", ["mail"], "Text", "b"), DONE);
    assert.deepEqual(await asked(reading(db).index("mail").getAllKeys()), [1, 2]);
    assert.equal(await asked(reading(db).index("mail").getKey("b")), 1);
    const before = await firstRecord();
    for (
      const [reason, ...change] of [
        [/^422 The unique index "mail"/, "change", ["mail"], "Text", "taken"],
        [/^422 This would change the key.*"id"/, "change", ["id"], "Number", "3"],
        [/^422 This would change the key/, "remove", ["id"]],
        [/^400 "x" is not a number/, "change", ["mail"], "Number", "x"],
        [/^400 "2023-02-30" is not a date/, "change", ["mail"], "Date", "2023-02-30"],
        [/^400 Uint16Array cannot hold 70000/, "change", ["views", 0, 0], "Number", "70000"],
        [/^400 The Set already has 3/, "change", ["set", 0], "Number", "3"],
        [/^400 It already has a property "mail"/, "add", [], "null", "", "mail"],
        [/^404 .* the part "nothing"/, "remove", ["nothing"]],
      ]
    ) assert.match(await edit(...change), reason);
    assert.match(await act("editRecord", before), /^400 trail must be/);
    assert.deepEqual(await firstRecord(), before);
  });

  await t.step("an edit waits for an app's transaction, and does not overwrite what that has stored", async () => {
    const change = { action: "change", trail: [".mail"], value: { type: "Text", text: "mine" } };
    const body = { ...await firstRecord(), edit: change };
    let answer;
    await writing(db, (store) => {
      const end = Date.now() + 300;
      const stay = () => Date.now() < end ? store.count().onsuccess = stay : store.put({ id: 1, mail: "app", more: 1 });
      store.count().onsuccess = () => {
        answer = act("editRecord", body);
        stay();
      };
    });
    assert.match(await answer, /^409 The record has been changed/);
    assert.equal(await act("editRecord", { ...body, evenIfNewer: true }), DONE);
    assert.deepEqual(await stored(), { id: 1, mail: "mine", more: 1 });
  });

  await t.step("a value of any depth can be opened and edited", async () => {
    let deep = { end: 1 };
    for (let i = 0; i < 20_000; i++) deep = { deep };
    await writing(db, (store) => store.put({ id: 1, deep }));
    assert.equal(await edit("change", [...Array(20_001).fill("deep"), "end"], "Number", "2"), DONE);
    const [end] = await ask("valueParts", { ...await firstRecord(), address: "20001.0" });
    assert.deepEqual([end.name, end.preview], ["end", "2"]);
  });

  await t.step("what is missing is named", async () => {
    for (
      const [place, words] of [
        [{ root: "buckets/lost" }, 'The bucket "buckets/lost"'],
        [{ name: '"lost"' }, 'The object store "lost"'],
        [{ index: '"lost"' }, 'The index "lost"'],
      ]
    ) assert.equal(await (await get("records", place)).text(), `${words} does not exist, or has been deleted\n`);
  });

  await t.step("a read-only explorer refuses every change", async () => {
    await using readOnly = await serveExplorer(context.path, ["--read-only"]);
    for (const action of ["editRecord", "deleteRecord", "clearRecords", "deleteDatabase"]) {
      assert.equal(await client(readOnly, "db").act(action, await firstRecord()), "403 The store is read-only");
    }
  });

  await t.step("deleting takes index entries along, and a database's app gets versionchange", async () => {
    await writing(db, (store) => store.put({ id: 1, mail: "a" }));
    assert.equal(await act("deleteRecord", await firstRecord()), DONE);
    assert.deepEqual(await asked(reading(db).index("mail").getAllKeys()), [2]);
    assert.equal(await act("clearRecords"), DONE);
    assert.equal(await asked(reading(db).index("mail").count()), 0);
    const told = fired(db, "versionchange");
    db.onversionchange = () => db.close();
    assert.match(await act("deleteDatabase"), /^200/);
    assert.equal((await told).newVersion, null);
    while ((await site.indexedDB.databases()).length > 1);
    assert.match(await (await get("records")).text(), /The database "db" does not exist/);
  });
  keyed.close();
});
