// Errors that no one catches, in a page.
import assert from "node:assert/strict";
import { pageProgram, pageTest as test } from "../support/pages.js";
import { run } from "../support/processes.js";
import { scratch } from "../support/stores.js";

test("the page hears a listener's error and can cancel it, and the upgrade aborts", async ({ asked, assert }) => {
  const heard = [];
  addEventListener("error", (event) => {
    heard.push(event.error.message);
    event.preventDefault();
  });
  const request = indexedDB.open("db");
  request.onupgradeneeded = () => {
    throw new Error("in the upgrade");
  };
  await assert.rejects(asked(request), { name: "AbortError" });
  assert.deepEqual([heard, await indexedDB.databases()], [["in the upgrade"], []]);
});

test("so it does for a timer's error, a worker's, and a rejection", async ({ assert, inWorker }) => {
  const cancelled = (type) =>
    new Promise((resolve) =>
      addEventListener(type, (event) => {
        event.preventDefault();
        resolve(event);
      }, { once: true })
    );
  setTimeout(() => null.x);
  assert.equal((await cancelled("error")).error.name, "TypeError");
  inWorker(() => {
    throw new RangeError("in a worker");
  });
  assert.equal((await cancelled("error")).message, "Uncaught RangeError: in a worker");
  Promise.reject("refused");
  assert.equal((await cancelled("unhandledrejection")).reason, "refused");
});

Deno.test("an error or a rejection that is not cancelled still ends the process, and is heard once", () => {
  using folder = scratch();
  const bodies = [
    () => {
      addEventListener("error", () => console.log("heard"));
      indexedDB.open("db").onupgradeneeded = () => missing();
    },
    () => {
      addEventListener("unhandledrejection", () => console.log("heard"));
      Promise.resolve().then(() => missing());
    },
  ];
  for (const body of bodies) {
    const { status, stdout, stderr } = run(...pageProgram(folder, body));
    assert.deepEqual([status, stdout], [1, "heard\n"]);
    assert.match(stderr, /missing is not defined/);
  }
});
