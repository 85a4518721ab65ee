// The statements that a store prepares.
import assert from "node:assert/strict";
import { runtime } from "../../../lib/base/mod.ts";
import { createFs } from "../../../lib/fs/mod.ts";
import { fresh } from "../../support/stores.js";

/** The text of each statement that is prepared on a connection which `work` opens. */
async function statementsOf(work) {
  const statements = [];
  const { connect } = runtime;
  runtime.connect = (...args) => {
    const connection = connect(...args);
    const prepare = connection.prepare.bind(connection);
    connection.prepare = (sql) => {
      statements.push(sql);
      return prepare(sql);
    };
    return connection;
  };
  try {
    await work();
  } finally {
    runtime.connect = connect;
  }
  return statements;
}

Deno.test("no query has a parameter for which SQLite would compile it again at each run", async () => {
  const statements = await statementsOf(async () => {
    using t = fresh();
    const fs = createFs(t.site, "opfs");
    fs.writeFileSync("/large", new Uint8Array(100_000));
    fs.readFileSync("/large");
    fs.readdirSync("/");
    t.site.localStorage.setItem("key", "value");
    await t.site.checkpoints.create("before");
    const cache = await t.site.caches.open("pages");
    await cache.put("https://example.com/", new Response("page"));
    await cache.keys();
    await t.site.locks.request("name", () => t.site.locks.query());
    await t.site.checkpoints.diff("before");
    await t.site.checkpoints.restore("before");
    await t.site.clear();
  });
  const ordered = statements.filter((sql) => sql.includes("ORDER BY"));
  assert.ok(ordered.length >= 10);
  assert.deepEqual(ordered.filter((sql) => sql.includes(" = ?")), []);
  assert.deepEqual(statements.filter((sql) => /(LIMIT|OFFSET) \?/.test(sql)), []);
});
