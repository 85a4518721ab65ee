// The explorer on a large object store, with and without an app that writes to it.
import { copyFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { openStore } from "../../mod.ts";
import { ended, openDatabase } from "../../tests/conformance/helpers.js";
import { type TimedPage, withExplorer } from "../explorer_page.ts";
import { type Figures, rowLimit, rowRatio, type Scenario } from "../scenario.ts";
import { originfs } from "../sides.ts";

const ORIGIN = "https://example.com";
const RECORDS = { view: "records", origin: "https_example.com", root: "opfs", database: "shop", name: "orders" };
const WRITE_PAUSE_MS = 50;

const order = (id: number) => ({ id, mail: `user${id}@example.com`, items: [{ name: "tea", count: id % 9 }] });

/** Opens the database as an app does, for `using`. */
async function openShop(path: string) {
  const store = openStore(path);
  const upgrade = (db: { createObjectStore(name: string, options: object): unknown }) =>
    void db.createObjectStore("orders", { keyPath: "id" });
  const db = await openDatabase("shop", upgrade, { factory: store.origin(ORIGIN).indexedDB });
  return {
    put(first: number, count: number): Promise<unknown> {
      const transaction = db.transaction("orders", "readwrite");
      for (let id = first; id < first + count; id++) transaction.objectStore("orders").put(order(id));
      return ended(transaction);
    },
    [Symbol.dispose]: () => store.close(),
  };
}

/** Writes 20 times a second for as long as `work` takes. Returns the time of the slowest write, and that of the work. */
async function whileWriting(write: () => Promise<unknown>, work: () => Promise<unknown>) {
  const began = performance.now();
  let time: number | undefined;
  let longestWrite = 0;
  async function keepWriting() {
    while (time === undefined) {
      const start = performance.now();
      await write();
      longestWrite = Math.max(longestWrite, performance.now() - start);
      await sleep(WRITE_PAUSE_MS);
    }
  }
  await Promise.all([keepWriting(), work().finally(() => time = performance.now() - began)]);
  return { longestWrite, time: time! };
}

async function measure({ visit, search }: TimedPage, path: string, count: number): Promise<Figures> {
  const figures: Figures = {};
  const last = count - 1;
  async function listAndSearch(suffix: string) {
    figures[`first rows${suffix} [ms]`] = await visit(RECORDS, "user0@");
    figures[`search by key${suffix} [ms]`] = await search("Search keys", `${last}`, `user${last}@`);
    await visit({ view: "origins" }, ORIGIN);
  }
  await listAndSearch("");

  using shop = await openShop(path);
  let next = count;
  const write = () => shop.put(next++, 1);
  await write();
  await whileWriting(write, () => listAndSearch(", while an app writes"));
  const searchValues = () => visit({ ...RECORDS, by: "value", search: `user${last}@` }, `user${last}@`);
  const during = await whileWriting(write, searchValues);
  await visit({ view: "origins" }, ORIGIN);
  const without = await whileWriting(write, () => sleep(during.time));
  return {
    ...figures,
    "search of all values": during.time,
    "longest write during it": during.longestWrite,
    "longest write without it": without.longestWrite,
  };
}

export function recordsScenario(count: number): Scenario {
  return {
    name: "explorer-records",
    title: `the explorer shows and searches ${count} records`,
    sides: [originfs],
    async prepare(fixtures) {
      using shop = await openShop(`${fixtures}/records.db`);
      await shop.put(0, count);
    },
    round(_side, folder, fixtures) {
      const path = `${folder}/records.db`;
      copyFileSync(`${fixtures}/records.db`, path);
      return withExplorer(path, (page) => measure(page, path, count));
    },
    targets: [
      ...["first rows", "search by key"].flatMap((row) =>
        ["", ", while an app writes"].map((suffix) => rowLimit(`${row}${suffix} [ms]`, 300))
      ),
      rowRatio("longest write during it", "longest write without it"),
    ],
  };
}
