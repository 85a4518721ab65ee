// Tabs and service workers, beside Playwright and Chromium.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildPackage, inProject, NODE, warmUp } from "../built_package.ts";
import { chromium, executable } from "../chromium.ts";
import { type Figures, rowLimit, rowRatio, type Scenario, speedAgainst } from "../scenario.ts";
import { originfs, output } from "../sides.ts";

const SUITE = inProject("bench/tabs_suite.js");

const browserIn = (fixtures: string) => pathToFileURL(join(fixtures, "package/browser.js")).href;
const figuresOf = (...args: string[]): Promise<Figures> =>
  Promise.resolve(JSON.parse(output([...NODE, SUITE, ...args])));

async function prepare(fixtures: string): Promise<void> {
  await buildPackage(join(fixtures, "package"));
  warmUp(inProject("bench/dexie_suite.js"), browserIn(fixtures), "one test");
}

export const tabScenarios: Scenario[] = [{
  name: "tabs",
  title: "open a tab; a whole test has two tabs, installs a service worker, goes offline and reloads",
  sides: [originfs, chromium],
  prepare,
  round: (side, _folder, fixtures) =>
    side === chromium ? figuresOf("chromium", executable()) : figuresOf(browserIn(fixtures)),
  targets: [
    rowLimit("open a tab, CPU [ms]", 60),
    rowRatio("open a tab, CPU [ms]", "an empty thread, CPU [ms]"),
    rowLimit("a tab's memory [MiB]", 25),
    speedAgainst(chromium, "a whole test [ms]", 3),
  ],
}, {
  name: "tab-leaks",
  title: "500 tabs are opened and closed, and may leave no thread or descriptor",
  sides: [originfs],
  isLong: true,
  prepare,
  round: (_side, _folder, fixtures) => figuresOf(browserIn(fixtures), "--leaks"),
  targets: [rowLimit("memory left by 500 tabs [MiB]", 25)],
}];
