// SQLite-WASM on opfs-sahpool, killed during transactions.
// One Node: it starts more than 50 processes.
// Slow: it starts and kills many processes.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { startScript } from "../../support/processes.js";
import { PROJECT, scratch } from "../../support/stores.js";
/** Reports what the database holds, then commits for ever, printing each transaction's number after its commit. */
async function ledger({ openStore }, glue, path, pragmas, dieInLargeTransaction) {
  const { writeSync } = await import("node:fs");
  const say = (value) => writeSync(1, `${JSON.stringify(value)}\n`);
  openStore(path).origin("https://example.com").install();
  const pool = await (await (await import(glue)).loadSqlite()).installOpfsSAHPoolVfs();
  const db = new pool.OpfsSAHPoolDb("/ledger.db");
  db.exec(`${pragmas}; BEGIN;
    CREATE TABLE IF NOT EXISTS log (n INTEGER PRIMARY KEY);
    CREATE TABLE IF NOT EXISTS slots (id INTEGER PRIMARY KEY, n, filler);
    CREATE INDEX IF NOT EXISTS slots_by_n ON slots (n);
    COMMIT`);
  const state = db.selectObject(`SELECT count(*) AS count, coalesce(max(n), 0) AS last,
    (SELECT coalesce(max(n), 0) FROM slots) AS newest, (SELECT count(*) FROM slots WHERE n = (SELECT max(n) FROM log)) AS rows
    FROM log`);
  say({ integrity: db.selectValues("PRAGMA integrity_check"), ...state });
  const fill = (n, rows, bytes) =>
    db.exec(`BEGIN; INSERT INTO log VALUES (${n});
      WITH RECURSIVE i(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM i WHERE i < ${rows})
      REPLACE INTO slots SELECT (${n} * 37 + i) % 2003, ${n}, randomblob(${bytes}) FROM i`);
  for (let n = state.last + 1;; n++) {
    if (dieInLargeTransaction && n === 20) {
      fill(n, 2000, 40_000);
      process.kill(process.pid, "SIGKILL");
    }
    fill(n, 20, 1500);
    db.exec("COMMIT");
    say(n);
  }
}

const GLUE = pathToFileURL(`${PROJECT}tests/support/sqlite_wasm.js`).href;
const WAL = "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL";

function assertRecovered(line, acknowledged) {
  const { integrity, count, last, newest, rows } = JSON.parse(line);
  assert.deepEqual(integrity, ["ok"]);
  assert.ok(last === acknowledged || last === acknowledged + 1, `${acknowledged} were acknowledged, ${last} are there`);
  assert.deepEqual({ count, newest, rows }, { count: last, newest: last, rows: last && 20 });
}

async function lastLine(child, last) {
  for (let line; (line = await child.line()) !== undefined;) last = line;
  return Number(last);
}

Deno.test("SQLite-WASM is whole, with all that it acknowledged, after each of 50 kills during transactions", async () => {
  using folder = scratch();
  let acknowledged = 0;
  for (let kills = 0; kills <= 50; kills++) {
    await using child = startScript(ledger, GLUE, folder("store.db"), "PRAGMA journal_mode = DELETE", false);
    assertRecovered(await child.line(), acknowledged);
    const first = await child.line();
    await new Promise((resolve) => setTimeout(resolve, kills * 7 % 40));
    assert.equal(await child.kill(), null, "it had ended by itself");
    acknowledged = await lastLine(child, first);
  }
  assert.ok(acknowledged > 50);
});

Deno.test("SQLite-WASM in WAL mode survives a kill in a transaction larger than every cache", async () => {
  using folder = scratch();
  await using killed = startScript(ledger, GLUE, folder("store.db"), WAL, true);
  assert.equal(await lastLine(killed), 19);
  await using next = startScript(ledger, GLUE, folder("store.db"), WAL, false);
  const state = await next.line();
  assertRecovered(state, 19);
  assert.equal(JSON.parse(state).last, 19);
});
