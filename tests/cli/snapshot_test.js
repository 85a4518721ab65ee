// `originfs snapshot` under narrow permissions.
import assert from "node:assert/strict";
import { openStore } from "../../mod.ts";
import { pattern, save } from "../support/files.js";
import { testOnDeno } from "../support/needs.js";
import { output, RUNTIME } from "../support/processes.js";
import { assertWhole, fresh, ORIGIN, PROJECT } from "../support/stores.js";

const rootOf = (store) => store.origin(ORIGIN).storage.getDirectory();

testOnDeno(
  "it tests Deno's permissions",
  "a snapshot needs no more than the permission to read and write its folder",
  async () => {
    using t = fresh();
    await save(await rootOf(t.store), "f", pattern(200_000));
    const permissions = [`--allow-read=${t.folder()}`, `--allow-write=${t.folder()}`, "--allow-env=ORIGINFS_DEBUG"];
    output(RUNTIME.program, ["run", ...permissions, `${PROJECT}cli.ts`, "snapshot", t.path, t.folder("copy.db")]);
    assertWhole(t.folder("copy.db"));
    using copy = openStore(t.folder("copy.db"));
    assert.deepEqual(copy.origins(), t.store.origins());
  },
);
