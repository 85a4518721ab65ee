// A folder of many small files: imported, kept in a checkpoint, changed in ten places, and those carried back.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { openStore } from "../../mod.ts";
import { applyCheckpoint, importFolder } from "../../transfer.ts";
import { time } from "./timing.js";

const CHANGED = 10;
const FILES_IN_FOLDER = 100;

const folderOf = (number) => `${Math.floor(number / FILES_IN_FOLDER)}`;
const pathOf = (number) => `${folderOf(number)}/${number}.js`;

function fill(top, count) {
  for (let i = 0; i < count; i++) {
    if (i % FILES_IN_FOLDER === 0) fs.mkdirSync(`${top}/${folderOf(i)}`, { recursive: true });
    fs.writeFileSync(`${top}/${pathOf(i)}`, `export const number = ${i};\n`.repeat(40));
  }
}

export async function work(folder, { count }) {
  const rows = {};
  const real = `${folder}/real`;
  fill(real, count);
  rows["cp -r"] = await time(() => execFileSync("cp", ["-r", real, `${folder}/copy`]));

  using store = openStore(`${folder}/store.db`);
  const site = store.origin("https://example.com");
  const view = createFs(site, "opfs");
  rows.import = await time(() => importFolder(site, real, "opfs"));
  rows.checkpoint = await time(() => site.checkpoints.create("before"));

  for (let i = 0; i < CHANGED; i++) view.appendFileSync(pathOf(i * count / CHANGED), "// changed\n");
  let changes;
  rows.diff = await time(async () => changes = await site.checkpoints.diff("before"));
  assert.equal(changes.length, CHANGED);
  rows.apply = await time(async () => ({ changes } = await applyCheckpoint(site, "before", "opfs", real)));
  assert.equal(changes.length, CHANGED);
  return rows;
}
