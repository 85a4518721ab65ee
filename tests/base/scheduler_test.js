// Sharing the thread with the program's timers.
import assert from "node:assert/strict";
import { sleep, yieldIfDue } from "../../lib/base/mod.ts";

Deno.test("timers that are due run between the long steps of asynchronous work", async () => {
  let runs = 0;
  const timer = setInterval(() => runs++, 1);
  for (let step = 0; step < 30; step++) {
    sleep(10);
    await yieldIfDue();
  }
  clearInterval(timer);
  assert.ok(runs >= 20, `the timer ran ${runs} times`);
});
