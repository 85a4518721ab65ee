// Kills writers at random moments, and checks the store after each kill.
import assert from "node:assert/strict";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { openStore } from "../../mod.ts";
import { startMount } from "../support/mounts.js";
import { run, start } from "../support/processes.js";
import { assertWhole, ORIGIN, PROJECT, scratch } from "../support/stores.js";
import { mountedContent, verifyMounted, WORKLOADS } from "./kill_workloads.js";

const startVictim = (...args) => start(Deno.execPath(), ["run", "-A", `${PROJECT}tests/torture/victim.js`, ...args]);

async function killVictim(name, folder, progress, random) {
  const first = progress.started + 1;
  const victim = startVictim(name, folder, `${first}`, ...first === 1 ? ["once"] : []);
  assert.equal(await victim.line(), "opening");
  // Mostly once it is under way; otherwise also while it opens the store or loads code.
  const lines = first === 1 || random(4) > 0 ? [await victim.line()] : [];
  if (first === 1) assert.equal(await victim.ended, 0);
  else {assert.equal(
      await sleep(random(WORKLOADS[name].window)).then(() => victim.kill()),
      null,
      "the victim ended by itself",
    );}
  for (let line; (line = await victim.line()) !== undefined;) lines.push(line);
  if (lines.length > 0) progress.acked = Number(lines.at(-1));
  progress.started = Math.max(first, progress.acked + 1);
  return lines.length;
}

async function killMount(folder, progress, random) {
  const top = `${folder}/mount`;
  const before = progress.acked;
  fs.mkdirSync(top, { recursive: true });
  const daemon = await startMount(`${folder}/store.db`, top, ["--origin", ORIGIN]);
  let killing;
  try {
    while (true) {
      await fs.promises.writeFile(`${top}/opfs/next`, mountedContent(++progress.started));
      await fs.promises.rename(`${top}/opfs/next`, `${top}/opfs/f`);
      progress.acked = progress.started;
      killing ??= sleep(random(80)).then(() => process.kill(daemon.pid, "SIGKILL"));
    }
  } catch (error) {
    if (!/connect|abort/i.test(`${error}`)) throw error;
  } finally {
    await (killing ?? process.kill(daemon.pid, "SIGKILL"));
    await daemon.ended;
    run("fusermount3", ["-uz", top]);
  }
  return progress.acked - before;
}

/** One workload's store, from kill to kill. */
async function* rounds(name, folder, random) {
  const progress = { acked: 0, started: 0 };
  const path = `${folder}/store.db`;
  fs.mkdirSync(folder);
  if (name !== "mount") await killVictim(name, folder, progress, random);
  while (true) {
    const acknowledged =
      await (name === "mount" ? killMount(folder, progress, random) : killVictim(name, folder, progress, random));
    try {
      assertWhole(path);
      assert.ok(!fs.existsSync(`${path}-holders`), "a dead holder's side files were left");
      // Read-only, or checking would change the order of eviction.
      using store = openStore(path, { readOnly: true });
      await (name === "mount" ? verifyMounted(store, progress) : WORKLOADS[name].verify(store, progress));
    } catch (cause) {
      throw new Error(`After a kill in "${name}": ${cause.message}`, { cause });
    }
    yield acknowledged;
  }
}

export async function kills({ random, isOver, count, canMount, only }) {
  using folder = scratch();
  const names = [...Object.keys(WORKLOADS), ...canMount ? ["mount"] : []].filter((name) => !only || name === only);
  const figures = { kills: 0, acknowledged: 0, ...Object.fromEntries(names.map((name) => [name, 0])) };
  let begun = 0;
  let failure;
  async function lane(number) {
    // One lane mounts, so that there is one mount at a time.
    const own = names.filter((name) => name !== "mount" || number === 0);
    const all = new Map(own.map((name, i) => [name, rounds(name, folder(`${number}-${i}`), random)]));
    // After a first turn each, the workloads that take a third of the time get three turns.
    own.push(...[0, 1].flatMap(() => own.filter((name) => WORKLOADS[name]?.window < 100)));
    for (let i = 0; own.length > 0 && !failure && (count ? begun++ < count : i < all.size || !isOver()); i++) {
      const { value } = await all.get(own[i % own.length]).next();
      figures.acknowledged += value;
      figures[own[i % own.length]]++;
      if (++figures.kills % 500 === 0) console.error(`${figures.kills} kills`);
    }
  }
  await Promise.all([0, 1].map((number) => lane(number).catch((error) => failure ??= error)));
  if (failure) throw failure;
  return figures;
}
