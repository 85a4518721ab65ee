// Four processes, two workers, two constant readers and the mount on one store.
import assert from "node:assert/strict";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { loadBytes, save } from "../support/files.js";
import { startMount } from "../support/mounts.js";
import { start } from "../support/processes.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";
import { stampsIn } from "./stamps.js";

const PARTICIPANT = new URL("participant.js", import.meta.url);
/** Twice the size at which a writer starts to wait for readers. */
const LOG_BOUND = 64 * MiB;

async function inProcess(task) {
  const participant = start(Deno.execPath(), ["run", "-A", PARTICIPANT.href, JSON.stringify(task)], { timeout: 0 });
  const line = await participant.line();
  assert.equal(await participant.ended, 0, `${task.role} ${task.id} failed`);
  return JSON.parse(line);
}

function inWorker(task) {
  const worker = new Worker(PARTICIPANT, { type: "module" });
  worker.postMessage(task);
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = (event) => (event.preventDefault(), reject(new Error(event.message)));
  }).finally(() => worker.terminate());
}

export async function concurrency({ seed, isOver, canMount }) {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const counter = await save(root, "counter", new Uint32Array(1));
  await save(root, "shared", "");
  fs.mkdirSync(t.folder("mount"));
  await using _daemon = canMount ? await startMount(t.path, t.folder("mount"), ["--origin", ORIGIN]) : undefined;
  const roles = [...Array(4).fill("process"), "worker", "worker", "reader", "reader", ...canMount ? ["mount"] : []];
  const running = Promise.allSettled(
    roles.map((role, id) => (role === "worker" ? inWorker : inProcess)({ role, id, seed, folder: t.folder() })),
  );
  let largestLog = 0;
  for (; !isOver(); await sleep(10)) largestLog = Math.max(largestLog, fs.statSync(`${t.path}-wal`).size);
  fs.writeFileSync(t.folder("stop"), "");
  const reports = (await running).map(({ value, reason }) => value ?? assert.fail(reason));

  const total = (field) => reports.reduce((sum, report) => sum + report[field], 0);
  assert.deepEqual(stampsIn(await loadBytes(counter)), [total("increments")], "an update was lost");
  for (const [id, { own }] of reports.entries()) {
    if (own) assert.deepEqual(stampsIn(await loadBytes(await root.getFileHandle(`own ${id}`))), [own]);
  }
  const shares = reports.filter(({ role }) => role !== "reader").map(({ operations }) => operations);
  assert.ok(Math.min(...shares) > Math.max(...shares) / 20, `a writer was starved: ${shares}`);
  assert.ok(largestLog < LOG_BOUND, `the log grew to ${largestLog} bytes`);
  return {
    "operations": total("operations"),
    "increments": total("increments"),
    "fewest and most by a writer": `${Math.min(...shares)}, ${Math.max(...shares)}`,
    "longest operation, ms": Math.max(...reports.map(({ longestMs }) => longestMs)),
    "largest log, MiB": Math.round(largestLog / MiB),
  };
}
