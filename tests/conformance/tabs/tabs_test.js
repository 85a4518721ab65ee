// Tabs, shared workers and service workers, against Chromium's recorded answers.
// Slow: each case starts several threads.
import assert from "node:assert/strict";
import fs from "node:fs";
import { fileUrl, pageProgram } from "../../support/pages.js";
import { run } from "../../support/processes.js";
import { PROJECT, scratch } from "../../support/stores.js";
import { ORIGIN } from "../recording.js";

for (const cases of ["tab_cases", "worker_cases", "fetch_cases", "life_cycle_cases", "client_cases"]) {
  Deno.test(`each of ${cases} has Chromium's answer, and the process then exits by itself`, () => {
    using folder = scratch();
    const answerAll = `async ({ controls, openTab, reset }) => {
    const { default: cases } = await import(${fileUrl(`tests/conformance/tabs/${cases}.js`)});
    const answers = {};
    for (const [name, answer] of Object.entries(cases)) {
      await reset();
      answers[name] = await answer({ openTab, serve: controls.serve, setOffline: controls.setOffline });
    }
    console.log(JSON.stringify(answers));
  }`;
    const [program, args, options] = pageProgram(folder, answerAll);
    const env = { ...options.env, ORIGINFS_ORIGIN: ORIGIN };
    const { status, stdout, stderr } = run(program, args, { ...options, env, timeout: 240_000 });
    assert.equal(status, 0, stderr);
    assert.deepEqual(
      JSON.parse(stdout),
      JSON.parse(fs.readFileSync(`${PROJECT}tests/conformance/tabs/${cases}.json`, "utf8")),
    );
  });
}
