// The guide "Reproduce a bug with real data", from its first command to its last test.
// Deno only: it runs the examples with Deno's own commands.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { blankSite, launchOptions, launchProfile, visit } from "../support/chromium.js";
import { testWith } from "../support/needs.js";
import { blocksOf, runExample, runExampleLater, runShell } from "../support/readme.js";
import { scratch } from "../support/stores.js";

const block = (heading, language) => blocksOf(heading, language, "docs/real_data.md")[0];

function useMail() {
  localStorage.setItem("user", "signed in");
  const request = indexedDB.open("mail");
  request.onupgradeneeded = () =>
    request.result.createObjectStore("messages", { keyPath: "id" }).put({ id: 7, attachment: new Blob(["Minutes"]) });
  return new Promise((resolve) => request.onsuccess = () => resolve());
}

testWith(["chromium", "bash"], "the guide leads from a profile to a fixture, and back to a browser", async () => {
  using folder = scratch();
  {
    await using user = await launchProfile(folder());
    await user.route("**", (route) => route.fulfill({ contentType: "text/html", body: "" }));
    await (await visit(user, "https://mail.example/")).evaluate(useMail);
  }
  assert.match(runShell(block("Bring it in", "sh"), folder), /mail\.example[^]*Imported 0 files and 2 records/);
  assert.match(runShell(block("Look, and keep it", "sh"), folder), /messages[^]*Blob[^]*signed in[^]*Exported/);
  assert.match(runExample(block("Start a test from it", "js"), folder, "test"), /1 passed/);

  await using app = await blankSite();
  const inBrowser = block("Take it back to a browser", "js")
    .replaceAll("http://localhost:5173", app.origin)
    .replace(`"playwright"`, `"playwright-core"`)
    .replace("launch()", `launch(${JSON.stringify(launchOptions())})`);
  assert.match(await runExampleLater(inBrowser, folder, "test"), /1 passed/);
});
