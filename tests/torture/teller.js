// One of the processes that share the bank's database. It prints a line for each transaction, until it is killed.
import { setTimeout as sleep } from "node:timers/promises";
import { openStore } from "../../mod.ts";
import { asked, ended } from "../support/databases.js";
import { ORIGIN } from "../support/stores.js";
import { seeded } from "./random.js";

export const ACCOUNTS = ["a", "b", "c", "d"];

/** Blocks the thread in the middle of a transaction, which gives other processes the time to get in its way. */
const dawdle = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.3);

/** The sum of all balances, read one after another. */
export async function audit(db) {
  const transaction = db.transaction(ACCOUNTS);
  let sum = 0;
  for (const name of ACCOUNTS) {
    sum += await asked(transaction.objectStore(name).get("balance"));
    dawdle();
  }
  return sum;
}

async function transfer(db, random) {
  const first = random(ACCOUNTS.length);
  const names = [first, first + 1 + random(ACCOUNTS.length - 1)].map((index) => ACCOUNTS[index % ACCOUNTS.length]);
  const transaction = db.transaction(names, "readwrite");
  const end = ended(transaction);
  const amount = 1 + random(1000);
  for (const [index, name] of names.entries()) {
    const store = transaction.objectStore(name);
    store.put(await asked(store.get("balance")) + (index === 0 ? -amount : amount), "balance");
    dawdle();
  }
  const outcome = await end;
  return outcome === "complete" ? "done" : `a transfer ended with ${outcome}`;
}

if (import.meta.main) {
  const [path, role, seed] = Deno.args;
  const random = seeded(Number(seed));
  const site = openStore(path, { readOnly: role === "read-only reader" }).origin(ORIGIN);
  const db = await asked(site.indexedDB.open("bank"));
  const check = async () => await audit(db) === 0 ? "done" : `a ${role} saw money made or lost`;
  while (true) {
    // Pauses let the queues empty, so that transactions go back and forth between notices and rows.
    await sleep(random(3) * random(10));
    const batch = Array.from({ length: 1 + random(3) }, () => role === "writer" ? transfer(db, random) : check());
    for (const line of await Promise.all(batch)) console.log(line);
  }
}
