// A name means itself at every door.
import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { COMMANDS } from "../../lib/cli/commands.ts";
import * as transfer from "../../transfer.ts";
import { handleTree, save } from "../support/files.js";
import { serve } from "../support/file_server.js";
import { holds } from "../support/properties.js";
import { fresh, ORIGIN } from "../support/stores.js";

const create = { create: true };
const url = (path) => `filesystem:${ORIGIN}/opfs/${path}`;

/** Runs a command in this process, which is much faster than starting one. */
const command = (name, ...operands) => COMMANDS.find((command) => command.name === name).run(operands, new Map());

const PIECES = [
  ..."ab .\t\n\r\x01\x7f%#?&+:;=*'\"<>|~-",
  "%20",
  "%2F",
  "%2e",
  "..",
  "\ufeff",
  "\ufffd",
  "\xa0",
  "é",
  "e\u0301",
  "😀",
];
const name = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(""));
const isLegal = (name) => !["", ".", ".."].includes(name);

/** The names that a careless door could take a name for. */
function neighboursOf(name) {
  // deno-lint-ignore no-control-regex
  const stripped = [name.trim(), name.replace(/[\x00- \ufeff]/g, ""), name.split(/[?#]/)[0], name.replace(/\.+$/, "")];
  const decoded = [
    name.replaceAll("%20", " "),
    name.replaceAll("+", " "),
    name.normalize("NFC"),
    name.normalize("NFD"),
  ];
  return [...new Set([...stripped, ...decoded])].filter((other) => other !== name && isLegal(other));
}

Deno.test("any legal name finds its own entry and no other: by URL, server, command, export and import", () =>
  holds(60, name.filter(isLegal), async (name) => {
    using t = fresh();
    await using server = await serve(t.site);
    const root = await t.site.storage.getDirectory();
    const directory = await root.getDirectoryHandle("d", create);
    const others = Object.fromEntries(neighboursOf(name).map((other) => [other, "another"]));
    const tree = { ...others, [name]: "own" };
    for (const [name, text] of Object.entries(tree)) await save(directory, name, text);

    const escaped = `d/${encodeURIComponent(name)}`;
    const entry = await t.site.resolveLocalFileSystemURL(url(escaped));
    assert.equal(entry.name, name);
    assert.equal(await (await t.site.fetch(entry.toURL())).text(), "own");
    assert.equal(await (await server.get(escaped)).text(), "own");
    const links = [...(await (await server.get("d/")).text()).matchAll(/href="\.\/([^"]*)"/g)];
    const linked = links.map(([, link]) => decodeURIComponent(link.replaceAll("&#39;", "'")));
    assert.deepEqual(linked.sort(), Object.keys(tree).sort());

    await transfer.importTar(t.site, transfer.exportTar(t.site, "opfs/d"), "opfs/tar");
    await transfer.exportFolder(t.site, "opfs/d", t.folder("out"));
    await transfer.importFolder(t.site, t.folder("out"), "opfs/folder");
    await transfer.importTar(t.site, transfer.exportTar(t.site, `opfs/d/${name}`), `opfs/into/${name}`);
    const state = await transfer.exportStorageState(t.store);
    using copy = fresh();
    await transfer.importStorageState(copy.store, state);
    const expected = { d: tree, tar: tree, folder: tree, into: { [name]: { [name]: "own" } } };
    assert.deepEqual(await handleTree(await copy.site.storage.getDirectory()), expected);

    // On a command line, only these three have to be escaped.
    const typed = name.replace(/[%?#]/g, encodeURIComponent);
    fs.writeFileSync(t.folder("new"), "new");
    await command("cp", t.path, t.folder("new"), url(`d/${typed}`));
    assert.deepEqual(await handleTree(directory), { ...others, [name]: "new" });
    await command("mv", t.path, url(`tar/${typed}`), url("moved"));
    await command("rm", t.path, url(`folder/${typed}`));
    const { tar, folder, moved } = await handleTree(root);
    assert.deepEqual([tar, folder, moved], [others, others, "own"]);
  }));
