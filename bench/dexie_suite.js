// A test suite on Dexie, as one whole process: dexie_suite.js SET-UP WORKLOAD. It prints its CPU time in milliseconds.
// SET-UP is the module that gives the process its `indexedDB`.
const [setUp, workload] = process.argv.slice(2);
const { reset = () => void (globalThis.indexedDB = new IDBFactory()) } = await import(setUp);

function check(what, found, expected) {
  if (found !== expected) throw new Error(`${what}: expected ${expected}, found ${found}`);
}

const friend = (id) => ({ id, name: `Friend ${id}`, age: id % 60, tags: ["a", "b"], born: new Date(id) });

async function openFriends() {
  const { Dexie } = await import("dexie");
  const db = new Dexie("friends", { indexedDB, IDBKeyRange });
  db.version(1).stores({ friends: "id, age", notes: "++id, friend" });
  return db;
}

/** A write and a read in turn, each in a transaction of its own. */
async function smallTransactions(db, count) {
  for (let id = 0; id < count / 2; id++) {
    await db.friends.put({ ...friend(id), name: "Changed" });
    check("A name", (await db.friends.get(id)).name, "Changed");
  }
}

async function oneTest() {
  const db = await openFriends();
  await db.friends.bulkAdd(Array.from({ length: 20 }, (_, id) => friend(id)));
  await smallTransactions(db, 20);
  check("The young", await db.friends.where("age").below(10).count(), 10);
  db.close();
}

function answerOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

const WORKLOADS = {
  "one test": oneTest,
  async "40 tests"() {
    for (let count = 0; count < 40; count++) {
      await reset();
      await oneTest();
    }
  },
  async "3,000 small transactions"() {
    await smallTransactions(await openFriends(), 3000);
  },
  async "200 connections left open"() {
    for (let id = 0; id < 200; id++) {
      const opening = indexedDB.open("friends", 1);
      opening.onupgradeneeded = () => opening.result.createObjectStore("friends", { keyPath: "id" });
      const db = await answerOf(opening);
      check("A key", await answerOf(db.transaction("friends", "readwrite").objectStore("friends").put(friend(id))), id);
    }
  },
};

await WORKLOADS[workload]();
// Last of all, so that what the storage does at exit counts too.
process.on("exit", () => {
  const { user, system } = process.cpuUsage();
  console.log((user + system) / 1000);
});
