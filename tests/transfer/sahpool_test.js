// Exporting the databases of an opfs-sahpool.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { exportFolder } from "../../transfer.ts";
import { save } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { originfs, output, RUNTIME, scriptOf } from "../support/processes.js";
import { fresh, ORIGIN, PROJECT } from "../support/stores.js";

/** Runs in another process. The package's Node build has no OPFS, so this loads the browser's. */
async function makeDatabases({ openStore }, path, origin) {
  const store = openStore(path);
  store.origin(origin).install();
  const { createRequire } = await import("node:module");
  const { pathToFileURL } = await import("node:url");
  const wasm = pathToFileURL(createRequire(`${process.cwd()}/`).resolve("@sqlite.org/sqlite-wasm/sqlite3.wasm"));
  const { default: initialize } = await import(new URL("index.mjs", wasm));
  const sqlite = await initialize({ wasmBinary: process.getBuiltinModule("node:fs").readFileSync(wasm) });
  const pool = await sqlite.installOpfsSAHPoolVfs({});
  for (const name of ["/app.db", "/users/zoë smith.db", "/dropped.db"]) {
    const db = new pool.OpfsSAHPoolDb(name);
    db.exec(`CREATE TABLE t(name, padding); INSERT INTO t VALUES ('${name}', randomblob(100000))`);
    db.close();
  }
  pool.unlink("/dropped.db");
  store.close();
}

testWith(["sqlite3"], "databases in an opfs-sahpool export as plain files that sqlite3 opens", () => {
  using f = fresh();
  output(RUNTIME.program, [...RUNTIME.evaluate, scriptOf(makeDatabases, [f.path, ORIGIN])], {
    cwd: PROJECT,
  });
  const { status, stderr } = originfs(["export", "--sahpool", f.path, `filesystem:${ORIGIN}/opfs/`, f.folder("out")]);
  assert.equal(status, 0, stderr);
  assert.deepEqual(fs.readdirSync(f.folder("out"), { recursive: true }).sort(), [
    "app.db",
    "users",
    "users/zoë smith.db",
  ]);
  for (const name of ["/app.db", "/users/zoë smith.db"]) {
    assert.equal(
      output("sqlite3", [f.folder("out", name), "PRAGMA integrity_check; SELECT name FROM t"]),
      `ok\n${name}\n`,
    );
  }
});

Deno.test("a pool's name that leads outside the export is refused, and so is a directory with no pool", async () => {
  using f = fresh();
  const pool = await (await f.site.storage.getDirectory()).getDirectoryHandle(".opaque", { create: true });
  const exportPool = () => exportFolder(f.site, "opfs", f.folder("out"), { sahpool: true });
  await assert.rejects(exportPool(), /no opfs-sahpool database/);
  for (const name of ["/../escaped", "/%2e%2e/escaped", "/..%2Fescaped"]) {
    const header = Buffer.alloc(5000);
    header.write(name);
    header.writeUint32BE(0x100, 512);
    await save(pool, "random", header);
    await assert.rejects(exportPool(), /not a safe path/);
  }
  assert.ok(!fs.existsSync(f.folder("escaped")) && !fs.existsSync(f.folder("out")));
});
