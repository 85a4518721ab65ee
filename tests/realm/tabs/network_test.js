// Where a request goes once the server has answered it, or has not.
import { fileUrl, pageTest as test } from "../../support/pages.js";

/** `withMockNetwork()` installs the page again, on a `fetch` that tells what it is asked, and with its files served. */
const FILES = {
  "network.mjs": `import { ambientRealm, setProject } from ${fileUrl("lib/realm/mod.ts")};
    export function withMockNetwork() {
      ambientRealm().dispose();
      globalThis.fetch = async (url, init) => Response.json([url, new Headers(init?.headers).get("authorization")]);
      const page = ambientRealm();
      setProject(page, { layout: { roots: [process.cwd()], base: "/", isServed: true } });
      page.controls.serve(({ url }) => {
        const location = new URL(url).searchParams.get("to");
        return location ? new Response(null, { status: 302, headers: { location } }) : undefined;
      });
    }`,
  "note.txt": "a note",
};

test("a redirect takes Authorization along only within its origin", async ({ assert }) => {
  (await import("./network.mjs")).withMockNetwork();
  const sentTo = async (url) => await (await fetch(`/?to=${url}`, { headers: { Authorization: "secret" } })).json();
  assert.deepEqual(await sentTo("/api"), ["http://localhost/api", "secret"]);
  assert.deepEqual(await sentTo("https://other.example/"), ["https://other.example/", null]);
}, FILES);

test("a redirect to a URL that is not HTTP fails", async ({ assert }) => {
  (await import("./network.mjs")).withMockNetwork();
  for (const url of ["data:,text", new URL("note.txt", import.meta.url).href]) {
    await assert.rejects(fetch(`/?to=${url}`), { name: "TypeError", message: /not HTTP/ });
  }
}, FILES);

test("a redirect leads to a file of the project", async ({ assert }) => {
  (await import("./network.mjs")).withMockNetwork();
  const response = await fetch("/?to=/note.txt");
  assert.equal(await response.text(), "a note");
  assert.deepEqual([response.url, response.redirected], ["http://localhost/note.txt", true]);
}, FILES);

test("the body of an answer that comes after an abort is cancelled", async ({ assert, controls, pause }) => {
  const aborter = new AbortController();
  let isCancelled = false;
  controls.serve(() => {
    aborter.abort();
    return new Response(new ReadableStream({ cancel: () => void (isCancelled = true) }));
  });
  await assert.rejects(fetch("/late", { signal: aborter.signal }), { name: "AbortError" });
  for (let tries = 0; tries < 100 && !isCancelled; tries++) await pause(20);
  assert.ok(isCancelled);
});
