// Seeded random transactions. Each case gives a digest of all that its requests and transactions have reported.
import { asked, ended, openDatabase, show } from "./helpers.js";

export const entry = "./browser";

function generator(seed) {
  const below = (limit) => (seed = Math.imul(seed, 1664525) + 1013904223 >>> 0, Math.floor(seed / 2 ** 32 * limit));
  const pick = (items) => items[below(items.length)];
  const key = () => pick([below(12), below(12), below(12) / 2, pick([..."abc"]), [below(3)], new Date(below(3))]);
  function range() {
    const [low, high] = [key(), key()].sort((a, b) => indexedDB.cmp(a, b));
    const open = indexedDB.cmp(low, high) !== 0 && below(2) === 0;
    return pick([
      low,
      IDBKeyRange.lowerBound(low, open),
      IDBKeyRange.upperBound(high),
      IDBKeyRange.bound(low, high, open),
    ]);
  }
  return { below, pick, key, range, value: () => ({ n: key(), tags: [key(), key()], u: below(40) }) };
}

async function walk({ below, pick, range, value }, source) {
  const request = source.openCursor(range(), pick(["next", "prev", "nextunique", "prevunique"]));
  const seen = [];
  for (let cursor = await asked(request); cursor && seen.length < 12; cursor = await asked(request)) {
    seen.push([cursor.key, cursor.primaryKey, cursor.value]);
    if (below(4) === 0) seen.push(await settled(below(2) ? cursor.update(value()) : cursor.delete()));
    cursor.advance(1 + below(2));
  }
  return seen;
}

function settled(request) {
  request.onerror = (event) => event.preventDefault();
  return asked(request).catch(({ name }) => name);
}

function act(random, store) {
  const { pick, key, range, value, below } = random;
  const source = pick([store, ...["n", "tags", "u"].map((name) => store.index(name))]);
  return pick([
    ...Array(4).fill(() => settled(store.put(value(), key()))),
    () => settled(store.add(value(), key())),
    () => settled(store.delete(below(4) ? key() : range())),
    () => settled(below(10) ? source.count(range()) : store.clear()),
    () => settled(source.get(range())),
    () => settled(source.getAllKeys(range(), below(5))),
    () => settled(source.getAll({ query: range(), direction: pick(["prev", "prevunique", "nextunique"]) })),
    () => walk(random, source),
  ])();
}

async function play(seed) {
  const random = generator(seed);
  const db = await openDatabase(`random ${seed}`, (db) => {
    const store = db.createObjectStore("s");
    store.createIndex("n", "n");
    store.createIndex("tags", "tags", { multiEntry: true });
    store.createIndex("u", "u", { unique: true });
  });
  const digests = [];
  for (let round = 0; round < 20; round++) {
    const store = db.transaction("s", "readwrite").objectStore("s");
    const log = [];
    for (let step = 0; step < 25; step++) log.push(await act(random, store));
    if (random.below(5) === 0) store.transaction.abort();
    const text = JSON.stringify(show([log, await ended(store.transaction)]));
    digests.push(
      [...text].reduce((hash, unit) => Math.imul(hash ^ unit.charCodeAt(0), 16777619) >>> 0, 0).toString(36),
    );
  }
  return digests.join(" ");
}

export default Object.fromEntries(Array.from({ length: 20 }, (_, seed) => [`seed ${seed}`, () => play(seed)]));
