// The two promises: stores and programs that worked with a release keep working.
import assert from "node:assert/strict";
import fs from "node:fs";
import { gunzipSync } from "node:zlib";
import ts from "typescript";
import { COMMANDS } from "../../lib/cli/commands.ts";
import { optionsOf } from "../../lib/cli/help.ts";
import { MIGRATIONS } from "../../lib/store/format/migrations.ts";
import { openStore } from "../../mod.ts";
import { readSharedStorage } from "../../shared_storage.ts";
import { entryTree, handleTree, put } from "../support/files.js";
import { testOnDeno } from "../support/needs.js";
import { everyKindOfValue } from "../support/data/stored_values.js";
import { assertWhole, ORIGIN, PROJECT, scratch } from "../support/stores.js";

const resultOf = (request) => new Promise((resolve) => request.onsuccess = () => resolve(request.result));

/** What format 2 added: a database, a cache, localStorage and a checkpoint. */
async function assertHasRecords(site, bucket) {
  const library = await resultOf(site.indexedDB.open("library"));
  const { cover, ...book } = await resultOf(library.transaction("books").objectStore("books").index("tags").get("sea"));
  assert.deepEqual(book, { id: 1, tags: ["sea", "whale"], published: new Date(0), prices: new Map([["€", 12n]]) });
  assert.deepEqual([library.version, await cover.text()], [3, "art"]);
  const page = await bucket.caches.match(`${ORIGIN}/index.html`);
  assert.deepEqual([page.headers.get("content-type"), await page.text()], ["text/html", "<p>cached"]);
  assert.equal(site.localStorage.getItem("theme"), "light");
  assert.equal((await site.checkpoints.diff("first")).length, 1);
}

for (let version = 1; version <= MIGRATIONS.length; version++) {
  Deno.test(`a store of format ${version} opens whole`, async () => {
    using folder = scratch();
    fs.writeFileSync(
      folder("store.db"),
      gunzipSync(fs.readFileSync(`${PROJECT}tests/fixtures/format_${version}.db.gz`)),
    );
    const store = openStore(folder("store.db"), { now: () => 1_700_000_000_001 });
    const site = store.origin(ORIGIN);
    const { root } = await site.requestFileSystem(1);
    const text = "long text ".repeat(20_000);
    assert.deepEqual(await entryTree(root), { "Docs": { "Résumé.txt": text }, "copy.txt": text.slice(0, 70_000) });
    assert.equal(
      (await (await root.getFile("docs/RE\u0301SUMÉ.TXT")).getMetadata()).modificationTime.getTime(),
      1_700_000_000_000,
    );
    assert.deepEqual(await entryTree((await site.requestFileSystem(0)).root), { empty: "" });
    const sparse = await (await (await site.storage.getDirectory()).getFileHandle("sparse")).getFile();
    assert.deepEqual([sparse.size, await sparse.slice(-4).text(), await site.storage.persisted()], [
      5 * 2 ** 30 + 3,
      "\0end",
      true,
    ]);
    const bucket = await site.storageBuckets.open("inbox");
    assert.deepEqual(
      [
        await handleTree(await bucket.getDirectory()),
        (await bucket.estimate()).quota,
        await bucket.durability(),
        await bucket.expires(),
      ],
      [{ mail: "in a bucket" }, 5000, "strict", 1_800_000_000_000],
    );
    const embedded = store.origin(ORIGIN, { topLevelSite: "https://news.example" });
    assert.deepEqual([await handleTree(await embedded.storage.getDirectory()), embedded.storageAccessStatus()], [{
      third: "party",
    }, "inactive"]);
    assert.deepEqual([(await embedded.storage.estimate()).quota, (await site.storage.estimate()).quota], [
      9000,
      2 ** 40,
    ]);
    assert.deepEqual([...readSharedStorage(site)], [["key", "value"]]);
    if (version >= 2) await assertHasRecords(site, bucket);
    await put(root, "copy.txt", "still writable");
    for (let round = 0; version >= 2 && round < 2; round++) {
      await site.checkpoints.restore("first");
      const restored = (await site.requestFileSystem(1)).root;
      assert.equal((await entryTree(restored))["copy.txt"], text.slice(0, 70_000));
      await put(restored, "copy.txt", "changed again");
      assert.deepEqual((await site.checkpoints.diff("first")).map(({ path }) => path), ["/copy.txt"]);
    }
    store.close();
    assertWhole(folder("store.db"));
  });
}

Deno.test("every type of value that the latest release stored reads the same", async () => {
  using folder = scratch();
  fs.writeFileSync(folder("store.db"), gunzipSync(fs.readFileSync(`${PROJECT}tests/fixtures/values_0.1.db.gz`)));
  const store = openStore(folder("store.db"));
  const db = await resultOf(store.origin(ORIGIN).indexedDB.open("values"));
  const { data, exception, file, key, handle } = await resultOf(db.transaction("all").objectStore("all").get(1));
  assert.deepEqual(data, (await everyKindOfValue()).data);
  assert.ok(data.shared[0] === data.builtIn.at(-1).cause && data.bytes[1].buffer === data.bytes[0]);
  assert.deepEqual([exception.name, file.name, file.lastModified, await file.text()], [
    "NotFoundError",
    "a.txt",
    7,
    "text",
  ]);
  assert.deepEqual(new Uint8Array(await crypto.subtle.exportKey("raw", key)), new Uint8Array(16).fill(9));
  assert.deepEqual([handle.kind, handle.name], ["directory", "folder"]);
  store.close();
  assertWhole(folder("store.db"));
});

/** Each export of each entry point, with its members and the number of their parameters. */
function exportedNames() {
  const entries = Object.entries(JSON.parse(fs.readFileSync(`${PROJECT}deno.json`, "utf8")).exports);
  const program = ts.createProgram(entries.map(([, path]) => PROJECT + path), {
    allowImportingTsExtensions: true,
    module: 99,
    moduleResolution: 100,
    target: 99,
    types: [],
  });
  const checker = program.getTypeChecker();
  const isOurs = (symbol) =>
    symbol.declarations?.some((declaration) => !program.isSourceFileDefaultLibrary(declaration.getSourceFile()));
  const parametersOf = (symbol, name) =>
    checker.getTypeOfSymbol(symbol).getCallSignatures().flatMap(({ parameters }) =>
      parameters.map((_, i) => `${name}(${i + 1})`)
    );
  return entries.flatMap(([entry, path]) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(PROJECT + path.slice(2)))).flatMap(
      (exported) => {
        const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
        const name = `${entry} ${exported.name}`;
        const members = checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol)).filter((member) =>
          isOurs(member) && !/^(#|__)/.test(member.name)
        );
        return [
          name,
          ...parametersOf(symbol, name),
          ...members.flatMap((member) => [`${name}.${member.name}`, ...parametersOf(member, `${name}.${member.name}`)]),
        ];
      },
    )
  );
}

function installedNames() {
  using store = openStore(":memory:");
  const names = () => [
    ...Object.getOwnPropertyNames(globalThis),
    ...Object.getOwnPropertyNames(navigator).map((name) => `navigator.${name}`),
  ];
  const before = new Set(names());
  const uninstall = store.origin(ORIGIN).install();
  const after = names();
  uninstall();
  return after.filter((name) => !before.has(name)).map((name) => `global ${name}`);
}

const commandNames = () =>
  COMMANDS.flatMap((command) =>
    [
      "",
      ...Object.entries(optionsOf(command)).flatMap(([long, { short }]) => [` --${long}`, short ? ` -${short}` : ""]),
    ].map((
      flag,
    ) => `originfs ${command.name}${flag}`)
  );

testOnDeno(
  "the list is of the source's types, and of the globals that Deno lacks",
  "nothing has left the public API, and nothing has joined it unrecorded",
  () => {
    const path = `${PROJECT}tests/fixtures/public_api.txt`;
    const now = new Set([...exportedNames(), ...installedNames(), ...commandNames()]);
    const promised = new Set(fs.readFileSync(path, "utf8").split("\n").filter(Boolean));
    assert.deepEqual([...promised.difference(now)], [], `These were promised: ${[...promised.difference(now)]}`);
    if (process.env.PROMISE) fs.writeFileSync(path, `${[...now].sort().join("\n")}\n`);
    else assert.deepEqual([...now.difference(promised)], [], "To promise these for good, run this test with PROMISE=1");
  },
);
