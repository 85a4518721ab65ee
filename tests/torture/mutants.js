// Shows that each checker can fail: it breaks a copy of the project on purpose, and expects the checker to notice.
import assert from "node:assert/strict";
import fs from "node:fs";
import { run } from "../support/processes.js";
import { PROJECT, scratch } from "../support/stores.js";

const torture = (...args) => ["run", "-A", "tests/torture/main.js", "--seconds=8", ...args];
const tests = (name) => ["test", "-A", "--no-check", "--fail-fast", `tests/${name}_test.js`];

/** What is broken; the file, its text and the replacement; the checker; and what it must say. */
const MUTANTS = [
  [
    "flush() stores nothing",
    "lib/api/opfs/sync_access_handle.ts",
    "callSync(() => file.flush());",
    "",
    torture("kills", "--only=sync access handle"),
    /was acknowledged/,
  ],
  [
    "nothing is synced",
    "lib/store/connection/configure.ts",
    `options.disposable ? "OFF"`,
    `true ? "OFF"`,
    torture("power-loss", "--only=sync access handle"),
    /After a power failure/,
  ],
  [
    "the helper thread does not sync",
    "lib/store/log/checkpointer.ts",
    "PRAGMA busy_timeout = 0;",
    "PRAGMA busy_timeout = 0; PRAGMA synchronous = OFF;",
    torture("power-loss", "--only=writable stream"),
    /After a power failure/,
  ],
  [
    "a strict store is only relaxed",
    "lib/store/connection/configure.ts",
    `options.strict ? "FULL"`,
    `false ? "FULL"`,
    torture("power-loss", "--only=move"),
    /strict: .*was acknowledged/,
  ],
  [
    "a long write is not atomic",
    "lib/web/blobs/write_blob.ts",
    "if (blob.size > BATCH_BYTES) {",
    `for (let i = 0; i < blob.size; i += 1e5) files.write(path, i, yield* readPiece(blob.slice(i, i + 1e5)));
    return blob.size; {`,
    torture("kills", "--only=FileWriter, staged"),
    /mixes|has \d+ bytes/,
  ],
  [
    "dead holders keep their locks",
    "lib/buckets/locks/dead_holders.ts",
    "tx.holders.forget(holder);\n    releaseHolder(tx, holder);",
    "tx.holders.forget(holder);",
    torture("kills", "--only=writable stream"),
    /left behind/,
  ],
  [
    "locks exclude no one",
    "lib/buckets/locks/locks.ts",
    "return held === wanted",
    "return true || held === wanted",
    torture("concurrency"),
    /update was lost/,
  ],
  [
    "caches miss other processes' commits",
    "lib/store/connection/database.ts",
    "this.#dataVersion = version;\n    this.#clearCaches();",
    "this.#dataVersion = version;",
    torture("concurrency"),
    /failed|damaged|lost/,
  ],
  [
    "a busy store is not waited for",
    "lib/store/connection/sqlite_errors.ts",
    "BUSY_LIMIT_MS = 120_000",
    "BUSY_LIMIT_MS = -1",
    torture("concurrency"),
    /locked by another/,
  ],
  [
    "no disk space is kept in reserve",
    "lib/store/log/disk.ts",
    "this.#db.hooks = this;",
    "",
    torture("full-disk"),
    /disk is full/,
  ],
  [
    "content is not verified",
    "lib/store/tables/files/extents.ts",
    "bytesChecksum(content, start, length, data) !== checksum",
    "false",
    torture("damage"),
    /byte \d+ differs/,
  ],
  [
    "locks are never forgotten",
    "lib/buckets/locks/held_lock.ts",
    "this.#holdings.delete(this);",
    "(globalThis.kept ??= []).push(this, new Array(200).fill(0));",
    torture("leaks"),
    /heap grew/,
  ],
  [
    "lone surrogates are allowed in names",
    "lib/files/names/names.ts",
    "if (!name.isWellFormed())",
    "if (false)",
    tests("project/fuzz"),
    /two names are one entry.*FAILED/,
  ],
  [
    "a write disturbs a shared chunk",
    "lib/store/tables/files/extents.ts",
    "if (extra === undefined)",
    "if (true)",
    tests("project/model"),
    /FAILED/,
  ],
  [
    "a store leaves its named locks behind in memory",
    "lib/buckets/volume.ts",
    "this.namedLocks.prepareToShare();",
    "",
    tests("store/connection/move_to_file"),
    /made in memory[^]*FAILED/,
  ],
  [
    "a store that has moved to a file looks dead",
    "lib/store/connection/move_to_file.ts",
    "holders.announceAgain();",
    "",
    tests("store/connection/move_to_file"),
    /made in memory[^]*FAILED/,
  ],
  [
    "a claim is posted though another's row is in its way",
    "lib/buckets/locks/claim_ledger.ts",
    "tx.claims.isEmpty(scope, stored(name))",
    "true",
    torture("transactions"),
    /money/,
  ],
  [
    "a claim overlooks the notices of others",
    "lib/buckets/locks/claim_notices.ts",
    "request.mayBeNotice === true",
    "false",
    torture("transactions"),
    /money/,
  ],
  [
    "a read-only connection's transaction has no view of its own",
    "lib/store/connection/read_view.ts",
    'db.exec("BEGIN");',
    "",
    torture("transactions"),
    /read-only reader saw money/,
  ],
  [
    "a log is played onto any file",
    "lib/store/log/stale_log.ts",
    "db.read(() => stampsAgree(db))",
    "true",
    tests("store/log/stale_log"),
    /is refused beside[^]*FAILED/,
  ],
  [
    "a small file's bytes are not verified",
    "lib/store/tables/files/inodes.ts",
    "verifiedBytes(content, { start: 0, length: size, checksum, data })!",
    "data",
    tests("files/placement"),
    /listed but not read[^]*FAILED/,
  ],
  [
    "a checkpoint sees keys that are added later",
    "lib/store/tables/records/record_table.ts",
    "if (copy !== undefined) this.#insert(copy, newKey, TOMBSTONE);",
    "",
    tests("records/copies"),
    /FAILED/,
  ],
  [
    "a checkpoint sees a write in place",
    "lib/files/data/file_data.ts",
    "tx.inodes.beforeWrite(file.id);",
    "",
    tests("checkpoints/kept_tree"),
    /FAILED/,
  ],
  [
    "a deleted range shows until it has been removed",
    "lib/databases/reads.ts",
    "!spanWith(deleted, item.primaryKey) && ",
    "",
    tests("databases/deletions"),
    /FAILED/,
  ],
  [
    "an export is removed",
    "mod.ts",
    "FileError, FileException,",
    "FileError,",
    tests("project/compatibility"),
    /FileException/,
  ],
];

export function mutants() {
  for (const [what, file, text, replacement, checker, complaint] of MUTANTS) {
    using copy = scratch();
    for (const name of fs.readdirSync(PROJECT).filter((name) => ![".git", "npm"].includes(name))) {
      if (name === "node_modules") fs.symlinkSync(PROJECT + name, copy(name));
      else fs.cpSync(PROJECT + name, copy(name), { recursive: true });
    }
    const source = fs.readFileSync(copy(file), "utf8");
    assert.ok(source.includes(text), `${file} no longer has the text that "${what}" replaces`);
    fs.writeFileSync(copy(file), source.replace(text, replacement));
    const { status, stdout, stderr } = run(Deno.execPath(), checker, { cwd: copy() });
    assert.ok(
      status !== 0 && complaint.test(stdout + stderr),
      `Not noticed: ${what}\n${(stdout + stderr).slice(-1500)}`,
    );
    console.error(`noticed: ${what}`);
  }
  return { "broken builds noticed": MUTANTS.length };
}
