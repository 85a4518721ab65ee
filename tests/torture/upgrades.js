// Kills the upgrade of a store of format 1 at random moments, and checks the store after each kill.
import assert from "node:assert/strict";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { check } from "../../lib/check/mod.ts";
import { openVolume } from "../../lib/kinds/mod.ts";
import { openStore } from "../../mod.ts";
import { assertKilledStoreContent, unpackKilledStore } from "../support/data/format_1.js";
import { startScript } from "../support/processes.js";
import { assertWhole, scratch } from "../support/stores.js";

function startUpgrade(path) {
  return startScript(({ openStore }, path) => {
    console.log("opening");
    const start = performance.now();
    openStore(path).close();
    console.log(performance.now() - start);
  }, path);
}

/** Returns the format that the store has. */
async function assertReadable(path) {
  using store = openStore(path, { readOnly: true });
  await assertKilledStoreContent(store);
  const volume = openVolume(path, { readOnly: true });
  try {
    assert.deepEqual(check(volume), []);
    return volume.read(({ db }) => db.format);
  } finally {
    volume.close();
  }
}

export async function upgrades({ random, isOver }) {
  const figures = { kills: 0, "left in format 1": 0, "left in format 3": 0 };
  let duration;
  while (figures.kills < 5 || !isOver()) {
    using folder = scratch();
    const path = folder("store.db");
    unpackKilledStore(path);
    const victim = startUpgrade(path);
    await victim.line();
    // The first run is left to finish, to learn how long one takes.
    if (duration === undefined) duration = Math.ceil(Number(await victim.line()));
    else await sleep(random(duration + 1));
    await victim.kill();
    figures.kills++;
    figures[`left in format ${await assertReadable(path)}`]++;
    assertWhole(path);
    assert.equal(await assertReadable(path), 3);
    assert.ok(!fs.existsSync(`${path}-holders`));
  }
  return figures;
}
