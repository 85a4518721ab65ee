// Flips bytes in a store, or cuts it short, and reads everything back.
import assert from "node:assert/strict";
import fs from "node:fs";
import { check } from "../../lib/check/check.ts";
import { openVolume } from "../../lib/kinds/mod.ts";
import { Fault } from "../../lib/base/fault.ts";
import { PAGE_SIZE } from "../../lib/store/connection/configure.ts";
import { openStore } from "../../mod.ts";
import { assertBytes, pattern, save } from "../support/files.js";
import { ORIGIN, scratch } from "../support/stores.js";

async function build(path) {
  using store = openStore(path);
  const root = await store.origin(ORIGIN).storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  const files = new Map();
  for (let i = 0; i < 40; i++) {
    const bytes = pattern(i % 10 ? 100 : 70_000 + i, i);
    await save(i % 2 ? directory : root, `${i}`, i === 7 ? { type: "write", position: 50_000, data: bytes } : bytes);
    files.set(`${i % 2 ? "d/" : ""}${i}`, i === 7 ? Uint8Array.of(...new Uint8Array(50_000), ...bytes) : bytes);
  }
  return files;
}

/** Most of a file is content or empty, so half of the flips aim at the bytes in use on the pages of the tables. */
function injure(original, random) {
  if (random(10) === 0) return original.slice(0, 1 + random(original.length - 1));
  const bytes = original.slice();
  if (random(10) === 0) bytes[random(100)] ^= 1 << random(8);
  for (let flips = 1 + random(2); flips > 0; flips--) {
    let at = random(bytes.length);
    if (random(2)) { do at = random(24 * PAGE_SIZE); while (bytes[at] === 0); }
    bytes[at] ^= random(2) ? 1 << random(8) : 1 + random(255);
  }
  return bytes;
}

/** Reads every file. Returns those that could not be read; wrong bytes or an unclear error fail the run. */
async function unreadable(path, files) {
  const lost = new Set(files.keys());
  const clear = (error) => void (assert.ok(error instanceof DOMException, error), lost.reason = error.message);
  try {
    using store = openStore(path);
    for (const [name, expected] of files) {
      const response = await store.origin(ORIGIN).fetch(`filesystem:${ORIGIN}/opfs/${name}`).catch(clear);
      const bytes = response?.ok && await response.bytes().catch(clear);
      if (bytes) assertBytes(bytes, expected), lost.delete(name);
    }
    await save(await store.origin(ORIGIN).storage.getDirectory(), "new", "x");
  } catch (error) {
    clear(error);
  }
  return lost;
}

function problemsIn(path) {
  let volume;
  try {
    return check(volume = openVolume(path, { readOnly: true, salvage: true }));
  } catch (error) {
    assert.ok(error instanceof Fault, error);
    return [error];
  } finally {
    volume?.close();
  }
}

export async function damage({ random, isOver }) {
  using folder = scratch();
  const files = await build(folder("original.db"));
  const original = new Uint8Array(fs.readFileSync(folder("original.db")));
  const figures = { "damaged stores": 0, "with unreadable files": 0, "in which check named a file": 0 };
  while (figures["damaged stores"] < 50 || !isOver()) {
    using trial = scratch();
    fs.writeFileSync(trial("store.db"), injure(original, random));
    const problems = problemsIn(trial("store.db"));
    const lost = await unreadable(trial("store.db"), files);
    assert.ok(lost.size === 0 || problems.length > 0, `check passed, but ${[...lost]} cannot be read: ${lost.reason}`);
    figures["damaged stores"]++;
    if (lost.size > 0) figures["with unreadable files"]++;
    if (lost.size > 0 && problems.some(({ place }) => place)) figures["in which check named a file"]++;
  }
  return figures;
}
