// A mailbox that Chromium writes into its profile, and that is then imported into a store.
import { checkEqual } from "./content.js";

const PER_TRANSACTION = 1000;
const WORDS = "the of and to in is that for it as with was on be by at this have from or".split(" ");

const settled = (target, event) =>
  new Promise((resolve, reject) => {
    target.addEventListener(event, () => resolve(target.result));
    target.addEventListener("error", () => reject(target.error));
  });

/** Half of a record is prose, which packs well, and half is noise. Both are cut from pools, which costs little time. */
function recordMaker(bytes) {
  let state = 1;
  const next = () => (state = Math.imul(state, 1_103_515_245) + 12_345 >>> 0) >>> 24;
  const noise = Uint8Array.from({ length: 2 ** 20 + bytes }, next);
  const prose = Array.from({ length: 2 ** 19 }, () => WORDS[next() % WORDS.length]).join(" ");
  return (id) => {
    const start = id * 7919 % 2 ** 20;
    const end = start + Math.ceil(bytes / 2);
    return { id, thread: id % 997, sent: new Date(id), text: prose.slice(start, end), data: noise.slice(start, end) };
  };
}

/** Runs in Chromium. */
export async function write(_files, { count, bytes }) {
  const recordOf = recordMaker(bytes);
  const opening = indexedDB.open("mail");
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("letters", { keyPath: "id" }).createIndex("thread", "thread");
  };
  const db = await settled(opening, "success");
  const start = performance.now();
  for (let first = 0; first < count; first += PER_TRANSACTION) {
    const transaction = db.transaction("letters", "readwrite");
    const letters = transaction.objectStore("letters");
    for (let id = first; id < Math.min(count, first + PER_TRANSACTION); id++) letters.put(recordOf(id));
    await settled(transaction, "complete");
  }
  return { "Chromium writes": performance.now() - start };
}

export async function importProfile(folder, { count }) {
  const { openStore } = await import("../../mod.ts");
  const { importChromiumProfile } = await import("../../transfer.ts");
  const start = performance.now();
  const store = openStore(`${folder}/store.db`);
  const { records, skipped } = await importChromiumProfile(store, `${folder}/profile`);
  store.close();
  const time = performance.now() - start;
  checkEqual("What was left out", skipped.join(), "");
  checkEqual("The number of records", records, count);
  return { import: time };
}

export async function verify(folder, { count, bytes }) {
  const { IDBKeyRange, openStore } = await import("../../mod.ts");
  const recordOf = recordMaker(bytes);
  const store = openStore(`${folder}/store.db`);
  const site = store.origin(store.origins()[0].origin);
  const db = await settled(site.indexedDB.open("mail"), "success");
  const letters = () => db.transaction("letters").objectStore("letters");
  checkEqual("The size of the index", await settled(letters().index("thread").count(), "success"), count);
  for (let id = 0; id < count;) {
    const page = await settled(letters().getAll(IDBKeyRange.lowerBound(id), PER_TRANSACTION), "success");
    checkEqual("The length of a page", page.length, Math.min(PER_TRANSACTION, count - id));
    for (const { text, data } of page) {
      const expected = recordOf(id++);
      checkEqual("A record", text === expected.text && Buffer.compare(data, expected.data) === 0, true);
    }
  }
  store.close();
  return {};
}
