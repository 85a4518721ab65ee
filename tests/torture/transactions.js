// Processes move money between the object stores of one database, and are killed as they do. Readers add it up.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "../conformance/helpers.js";
import { start } from "../support/processes.js";
import { fresh } from "../support/stores.js";
import { ACCOUNTS, audit } from "./teller.js";

const TELLER = new URL("teller.js", import.meta.url);
const ROLES = ["writer", "writer", "writer", "reader", "read-only reader"];

export async function transactions({ random, isOver }) {
  using t = fresh();
  const open = (db) => ACCOUNTS.forEach((name) => db.createObjectStore(name).put(0, "balance"));
  const db = await openDatabase("bank", open, { factory: t.site.indexedDB });
  const figures = { transactions: 0, kills: 0 };
  const failures = [];

  async function work(role) {
    while (!isOver() && failures.length === 0) {
      const teller = start(Deno.execPath(), ["run", "-A", TELLER.href, t.path, role, `${1 + random(2 ** 30)}`]);
      let line = await teller.line();
      const killed = sleep(200 + random(2000)).then(() => teller.kill());
      for (; line !== undefined; line = await teller.line()) {
        if (line === "done") figures.transactions++;
        else failures.push(line);
      }
      assert.equal(await killed, null, `a ${role} ended by itself`);
      figures.kills++;
    }
  }

  await Promise.all(ROLES.map(work));
  assert.deepEqual(failures, []);
  assert.equal(await audit(db), 0, "money was made or lost");
  return figures;
}
