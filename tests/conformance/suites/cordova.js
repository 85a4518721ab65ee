// Runs the tests of Cordova's file plugin, from a checkout of it, as on a device:
//   deno run -A tests/conformance/suites/cordova.js CHECKOUT
import fs from "node:fs";
import { createRequire } from "node:module";
import { runInThisContext } from "node:vm";
import { installCordova } from "../../../lib/cordova/mod.ts";
import { openStore } from "../../../mod.ts";

const source = fs.readFileSync(`${process.argv[2]}/tests/tests.js`, "utf8");
const core = createRequire(import.meta.url)("jasmine-core/lib/jasmine-core/jasmine.js");
const jasmine = core.core(core);
Object.assign(globalThis, core.interface(jasmine, jasmine.getEnv()), { exports: {} });
// The suite was written for Jasmine 2.0.
jasmine.Expectation.addMatchers = jasmine.addMatchers;
installCordova(openStore(":memory:").origin("https://localhost"));
const print = console.log;
console.log = () => {};
// Jasmine hears of an error in a callback only by the time-out that follows.
process.on("uncaughtException", (error) => print(`${error.stack}`.slice(0, 300)));

runInThisContext(source);
exports.defineAutoTests();
const counts = { passed: 0, failed: 0, pending: 0 };
jasmine.getEnv().addReporter({
  specDone({ status, description, failedExpectations, pendingReason }) {
    counts[status]++;
    if (status !== "passed") {
      print(`${status} ${description}: ${failedExpectations[0]?.message ?? pendingReason}`.slice(0, 300));
    }
  },
  jasmineDone() {
    print(counts);
    process.exit(counts.failed > 0 ? 1 : 0);
  },
});
jasmine.getEnv().execute();
