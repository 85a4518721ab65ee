// Records a writer's writes and syncs, and checks the stores that a power failure could have left at many points.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../mod.ts";
import { output, start } from "../support/processes.js";
import { assertWhole, PROJECT, scratch } from "../support/stores.js";
import { ACKNOWLEDGEMENTS, FileOnDisk, LOG, MAIN, parseTrace, SYNC_ENDS, WRITE } from "./disk_trace.js";
import { WORKLOADS } from "./kill_workloads.js";

const NAMES = ["writable stream", "FileWriter, staged", "sync access handle", "IndexedDB", "move", "eviction"];
/** Enough for the log to fill and start again twice, with the helper thread at work. */
const TRACE_BYTES = 64 * 1024 * 1024;
const MIN_POINTS = 17;

const victimArguments = (...args) => ["run", "-A", `${PROJECT}tests/torture/victim.js`, ...args];

/** Runs a workload on a store that has had its first operation. Returns that store's bytes, and the events since. */
async function record(name, durability, folder, recorder) {
  output(Deno.execPath(), victimArguments(name, folder(), "1", "once"));
  const before = fs.readFileSync(folder("store.db"));
  const env = { LD_PRELOAD: recorder, DISK_TRACE: folder("trace"), DURABILITY: durability };
  await using victim = start(Deno.execPath(), victimArguments(name, folder(), "2"), { env });
  do assert.ok(await victim.line(), "the victim ended by itself"); while (
    !(fs.statSync(folder("trace"), { throwIfNoEntry: false })?.size > TRACE_BYTES)
  );
  await victim.kill();
  return { before, events: parseTrace(fs.readFileSync(folder("trace"))) };
}

/** The numbers of the events before which the power fails. Half of them end a sync, when the most is at stake. */
function choosePoints(events, count, random) {
  const syncEnds = [...events.keys()].filter((number) => events[number].kind === SYNC_ENDS);
  const points = new Set();
  while (points.size < count) {
    const isAtSync = syncEnds.length > 0 && random(2) === 0;
    points.add(isAtSync ? syncEnds[random(syncEnds.length)] : random(events.length));
  }
  return points;
}

async function verify(name, files, progress, random) {
  using folder = scratch();
  fs.writeFileSync(folder("store.db"), files[MAIN].afterFailure(random));
  fs.writeFileSync(folder("store.db-wal"), files[LOG].afterFailure(random));
  assertWhole(folder("store.db"));
  using store = openStore(folder("store.db"), { readOnly: true });
  await WORKLOADS[name].verify(store, progress);
}

async function replay(name, durability, { before, events }, points, random) {
  const files = { [MAIN]: new FileOnDisk(before), [LOG]: new FileOnDisk(Buffer.alloc(0)) };
  let acknowledged = 1;
  for (const [number, event] of events.entries()) {
    if (points.has(number)) {
      // A relaxed store may have gone back to any earlier moment, but only to one that there has been.
      const progress = { acked: durability === "strict" ? acknowledged : 1, started: acknowledged + 1 };
      await verify(name, files, progress, random).catch((cause) => {
        throw new Error(`After a power failure in "${name}", ${durability}: ${cause.message}`, { cause });
      });
    }
    if (event.file === ACKNOWLEDGEMENTS) acknowledged = Number(`${event.bytes}`);
    else files[event.file].follow(event);
  }
  assert.ok(acknowledged > 1, "no acknowledgement was recorded");
  assert.ok(events.some(({ kind, file }) => kind === WRITE && file === MAIN), "no checkpoint was recorded");
}

export async function powerLoss({ random, seconds, only }) {
  using tools = scratch();
  const source = `${PROJECT}tests/torture/disk_recorder.c`;
  output("cc", ["-shared", "-fPIC", "-O1", "-o", tools("recorder.so"), source]);
  const figures = { relaxed: 0, strict: 0 };
  for (const name of NAMES.filter((name) => !only || name === only)) {
    for (const durability of Object.keys(figures)) {
      using folder = scratch();
      const recording = await record(name, durability, folder, tools("recorder.so"));
      const points = choosePoints(recording.events, Math.max(MIN_POINTS, 2 * seconds), random);
      await replay(name, durability, recording, points, random);
      figures[durability] += points.size;
    }
  }
  return { "failures of a relaxed store": figures.relaxed, "of a strict one": figures.strict };
}
