import init from "@sqlite.org/sqlite-wasm";

async function open() {
  const sqlite3 = await init();
  if (location.search === "?vfs=opfs") return new sqlite3.oo1.OpfsDb("/notes.db");
  const db = new (await sqlite3.installOpfsSAHPoolVfs()).OpfsSAHPoolDb("/notes.db");
  // Without these, opfs-sahpool cannot recover from a crash in a large transaction: see docs/libraries.md.
  return db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL");
}

self.onmessage = async ({ data: isWriting }) => {
  const db = await open();
  if (isWriting) db.exec("CREATE TABLE notes (text); INSERT INTO notes VALUES ('Hello')");
  const text = db.selectValue("SELECT text FROM notes");
  db.close();
  postMessage(text);
};
