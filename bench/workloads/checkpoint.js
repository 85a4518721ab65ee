// A checkpoint of many files, against `cp -r` of the same.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { openStore } from "../../mod.ts";
import { time } from "./timing.js";

export async function compare(folder, { count, size }) {
  const path = `${folder}/store.db`;
  const bytes = new Uint8Array(Math.floor(size / count)).fill(1);
  function fill(target, top) {
    for (let i = 0; i < count; i++) {
      if (i % 100 === 0) target.mkdirSync(`${top}/${i / 100}`, { recursive: true });
      target.writeFileSync(`${top}/${Math.floor(i / 100)}/${i}`, bytes);
    }
  }
  async function inStore(work) {
    using store = openStore(path);
    return await work(store.origin("https://example.com"));
  }
  await inStore((site) => fill(createFs(site, "opfs"), ""));
  const before = fs.statSync(path).size;
  const create = await inStore((site) => time(() => site.checkpoints.create("a")));
  const growth = 100 * (fs.statSync(path).size / before - 1);
  const restore = await inStore((site) => time(() => site.checkpoints.restore("a")));
  fs.rmSync(path);
  fill(fs, `${folder}/plain`);
  const copy = await time(() => execFileSync("cp", ["-r", `${folder}/plain`, `${folder}/copy`]));
  return { create, restore, "cp -r": copy, "growth of the store [%]": growth };
}
