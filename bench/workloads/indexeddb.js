// IndexedDB, through the global `indexedDB`.
import { checkEqual } from "./content.js";
import { time, typicalTime } from "./timing.js";

const BATCH = 5000;

const asked = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

function open(name = "bench") {
  const request = indexedDB.open(name, 1);
  request.onupgradeneeded = () =>
    request.result.createObjectStore("notes", { keyPath: "id" }).createIndex("topic", "topic");
  return asked(request);
}

function inTransaction(db, mode, body) {
  const transaction = db.transaction("notes", mode);
  body(transaction.objectStore("notes"));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
}

const note = (id) => ({ id, topic: `topic ${id % 100}`, done: id % 2 === 0, text: `Note ${id}. `.repeat(8) });

async function fill(db, count) {
  for (let start = 0; start < count; start += BATCH) {
    await inTransaction(db, "readwrite", (store) => {
      for (let id = start; id < Math.min(count, start + BATCH); id++) store.put(note(id));
    });
  }
}

async function scan(db, count) {
  let seen = 0;
  await inTransaction(db, "readonly", (store) => {
    store.openCursor().onsuccess = ({ target: { result: cursor } }) => {
      if (cursor?.value.id === seen) seen++;
      cursor?.continue();
    };
  });
  checkEqual("The number of records", seen, count);
}

async function getEach(db, count) {
  let found = 0;
  await inTransaction(db, "readonly", (store) => {
    for (let i = 0; i < count; i++) {
      store.get(i * 7919 % count).onsuccess = ({ target }) => found += target.result ? 1 : 0;
    }
  });
  checkEqual("The number of records", found, count);
}

export async function mixed(_files, { count, transactions }) {
  const db = await open();
  const figures = {
    "batched puts": await time(() => fill(db, count)),
    "gets": await time(() => getEach(db, count)),
    "cursor scan": await time(() => scan(db, count)),
    "small transactions": await time(async () => {
      for (let i = 0; i < transactions; i++) {
        await inTransaction(db, "readwrite", (store) => store.put(note(count + i)));
      }
    }),
  };
  db.close();
  return figures;
}

export async function writeAndScan(_files, { count }) {
  const db = await open();
  (await open("empty")).close();
  return { write: await time(() => fill(db, count)), scan: await time(() => scan(db, count)) };
}

export async function reopen() {
  const timeToOpen = (name) => typicalTime(21, async () => (await open(name)).close());
  await timeToOpen("empty");
  return { "open it": await timeToOpen("bench"), "open an empty one": await timeToOpen("empty") };
}
