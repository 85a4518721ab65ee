// The worker of ../turso.js. The library waits at its top level, so it is imported once there is a listener.
onmessage = async ({ data: isWriting }) => {
  const { connect } = await import("@tursodatabase/database-wasm");
  const db = await connect("notes.db");
  if (isWriting) await db.exec("CREATE TABLE notes (text); INSERT INTO notes VALUES ('Hello')");
  const select = await db.prepare("SELECT text FROM notes");
  const { text } = await select.get();
  await db.close();
  postMessage(text);
};
