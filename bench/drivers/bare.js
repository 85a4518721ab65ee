// The floor under originfs: its tables, its commits and its checksums, as straight SQL. It has no rules, no caches of
// rows and no web objects, and handles one directory of files that only it uses.
import { crc32 } from "../../lib/base/mod.ts";
import { CHUNK_SIZE, MAX_INLINE_BYTES, openTables, SMALL_CHUNK_SIZE } from "../../lib/store/mod.ts";

const ROOT = 1;
const BATCH_BYTES = 4 * 1024 * 1024;
const READ_BYTES = 256 * 1024;
const CACHE_BYTES = 48 * 1024 * 1024;
const INSERT_INODE =
  `INSERT INTO inodes VALUES (?, ?, ?, ?, 1, ?, 0, 0, 0, 0, 0, 0, 0, NULL, 0, NULL, NULL) ON CONFLICT DO NOTHING`;
const SAVE_INLINE = "UPDATE inodes SET size = ?, version = version + 1, data_checksum = ?, data = ? WHERE id = ?";
const SELECT_RANGE = `SELECT start, checksum, data, chunk FROM extents JOIN chunks ON chunks.id = chunk
  WHERE content = ? AND start >= ? AND start < ?`;

/** `api` is the one that it is the floor of. A stream locks its file, and a small write of a FileWriter does not. */
export function open(folder, api, path = `${folder}/store.db`) {
  const { db, disk, holders, ids } = openTables(path, {});
  const insertInode = (id, parent, name) => db.run(INSERT_INODE, id, parent, name, name, id);
  const find = (name) => db.get("SELECT id, size FROM inodes WHERE parent = ? AND key = ?", ROOT, name);
  db.write(() => insertInode(ids.next(), 0, "root"));

  /** What every change does: it updates the usage, and tells observers. */
  function report(id, growth) {
    db.run("UPDATE accounts SET used = used + ? WHERE id = 0", growth);
    db.run(
      "INSERT INTO messages VALUES (NULL, 1, '', 0, 0, 'file', ?, NULL)",
      JSON.stringify(["modified", id, 0, 0, ""]),
    );
  }

  function account(id, growth) {
    db.run("UPDATE inodes SET size = size + ?, version = version + 1 WHERE id = ?", growth, id);
    report(id, growth);
  }

  function addFile(name) {
    const id = ids.next();
    insertInode(id, ROOT, name);
    account(ROOT, 1);
    return id;
  }

  const create = (name) => db.write(() => addFile(name));

  function lock(id) {
    db.write(() => {
      db.run("INSERT INTO locks VALUES (1, ?, 1, 1, 'siloed', 0, 0)", id);
      db.run("UPDATE accounts SET reserved = reserved + 1 WHERE id = 0");
    });
  }

  const unlock = (id) => db.run("DELETE FROM locks WHERE bottle = 1 AND target = ?", id);

  function append(id, at, bytes, chunkSize) {
    for (let done = 0; done < bytes.length; done += chunkSize) {
      const data = bytes.subarray(done, done + chunkSize);
      const chunk = db.run("INSERT INTO chunks (data) VALUES (?)", data).lastInsertRowid;
      db.run("INSERT INTO extents VALUES (?, ?, ?, ?, ?)", id, at + done, data.length, chunk, crc32(data));
    }
    db.commit.growth += bytes.length;
  }

  function saveInline(id, data) {
    db.run(SAVE_INLINE, data.length, crc32(data), data, id);
    db.commit.growth += data.length;
    report(id, data.length);
  }

  function writeInline(name, data) {
    // The view makes and fills a file in one commit.
    if (api === "view") return db.write(() => saveInline(addFile(name), data));
    const id = create(name);
    const isLocked = api === "opfs";
    if (isLocked) lock(id);
    db.write(() => {
      saveInline(id, data);
      if (isLocked) unlock(id);
    });
  }

  function readInline(name) {
    const [[checksum, data]] = db.arrays(
      "SELECT data_checksum, data FROM inodes WHERE parent = ? AND key = ?",
      ROOT,
      name,
    );
    if (crc32(data) !== checksum) throw new Error("A file is damaged");
    return data;
  }

  function load(id, from, to) {
    return db.arrays(SELECT_RANGE, id, from, to).map(([start, checksum, data, chunk]) => {
      if (crc32(data) !== checksum) throw new Error("A chunk is damaged");
      return { start, data, chunk };
    });
  }

  function writePieces(name, pieces) {
    const id = create(name);
    let batch = [];
    let size = 0;
    const save = () => {
      for (const [at, piece] of batch) append(id, at, piece, CHUNK_SIZE);
    };
    lock(id);
    for (const piece of pieces) {
      batch.push([size, piece]);
      size += piece.length;
      if (size % BATCH_BYTES !== 0) continue;
      db.write(save);
      batch = [];
    }
    db.write(() => {
      save();
      account(id, size);
      unlock(id);
    });
  }

  function remove(name) {
    db.write(() => {
      const { id, size } = find(name);
      if (size > MAX_INLINE_BYTES) {
        db.run("DELETE FROM chunks WHERE id IN (SELECT chunk FROM extents WHERE content = ?)", id);
        db.run("DELETE FROM extents WHERE content = ?", id);
      }
      db.run("DELETE FROM inodes WHERE id = ?", id);
      account(ROOT, -1);
    });
  }

  /** Takes blocks that lie within one small chunk: at the end of the file in order, or inside it. */
  function access(name) {
    const { id, size: stored } = find(name) ?? { id: create(name), size: 0 };
    const tail = new Uint8Array(BATCH_BYTES);
    let size = stored;
    let tailLength = 0;
    let overwrites = [];
    /** Chunks by their start: all that were read at random from a file that fits the cache, or else the latest. */
    const loaded = new Map();
    let nextInOrder;

    function overwrite([at, bytes]) {
      const [{ start, data, chunk }] = load(id, at - at % SMALL_CHUNK_SIZE, at + 1);
      data.set(bytes, at - start);
      db.run("UPDATE chunks SET data = ? WHERE id = ?", data, chunk);
      db.run("UPDATE extents SET checksum = ? WHERE content = ? AND start = ?", crc32(data), id, start);
      db.commit.rewritten += SMALL_CHUNK_SIZE;
    }

    function flush() {
      db.write(() => {
        append(id, size, tail.subarray(0, tailLength), SMALL_CHUNK_SIZE);
        overwrites.forEach(overwrite);
        account(id, tailLength);
      });
      size += tailLength;
      tailLength = 0;
      overwrites = [];
      loaded.clear();
    }

    function write(bytes, { at }) {
      if (at < size) {
        overwrites.push([at, bytes]);
      } else {
        tail.set(bytes, tailLength);
        tailLength += bytes.length;
      }
      if (tailLength === BATCH_BYTES || overwrites.length === 128) flush();
    }

    function loadAround(start, isInOrder) {
      const keepsAll = size <= CACHE_BYTES && !isInOrder;
      const from = keepsAll ? start - start % READ_BYTES : start;
      if (!keepsAll) loaded.clear();
      const chunks = load(id, from, from + (keepsAll || isInOrder ? READ_BYTES : 1));
      for (const { start, data } of chunks) loaded.set(start, data);
    }

    function read(buffer, { at }) {
      const start = at - at % SMALL_CHUNK_SIZE;
      if (!loaded.has(start)) loadAround(start, at === nextInOrder && loaded.size * SMALL_CHUNK_SIZE <= READ_BYTES);
      buffer.set(loaded.get(start).subarray(at - start, at - start + buffer.length));
      nextInOrder = at + buffer.length;
      return buffer.length;
    }

    return { read, write, flush, close() {} };
  }

  return {
    writePieces,
    remove,
    access,
    write: (name, bytes) => bytes.length <= MAX_INLINE_BYTES ? writeInline(name, bytes) : writePieces(name, [bytes]),
    read: readInline,
    *stream(name) {
      const { id, size } = find(name);
      for (let at = 0; at < size; at += READ_BYTES) yield* load(id, at, at + READ_BYTES).map(({ data }) => data);
    },
    count: () => db.column("SELECT name FROM inodes WHERE parent = ?", ROOT).length,
    close() {
      disk.dismissHelper();
      holders.leave();
      db.close();
    },
  };
}
