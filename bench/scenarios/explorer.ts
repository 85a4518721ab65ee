// The explorer, from a navigation or a keystroke to the rows on its page.
import { createFs } from "../../lib/fs/mod.ts";
import { openStore } from "../../mod.ts";
import { withExplorer } from "../explorer_page.ts";
import { rowLimit, type Scenario } from "../scenario.ts";
import { originfs } from "../sides.ts";
import { recordsScenario } from "./explorer_records.ts";

const ORIGIN = "https://example.com";
const FOLDER = "https_example.com";
const TARGETS = [rowLimit("first rows [ms]", 300), rowLimit("search [ms]", 300)];

function cacheScenario(count: number): Scenario {
  return {
    name: "explorer-cache",
    title: `the explorer shows and searches a cache of ${count} entries`,
    sides: [originfs],
    async prepare(fixtures) {
      using store = openStore(`${fixtures}/cache.db`);
      const cache = await store.origin(ORIGIN).caches.open("pages");
      for (let i = 0; i < count; i++) await cache.put(`${ORIGIN}/page/${i}.html`, new Response(`page ${i}`));
    },
    round: (_side, _folder, fixtures) =>
      withExplorer(`${fixtures}/cache.db`, async ({ visit, search }) => ({
        "first rows [ms]": await visit({ view: "cache", origin: FOLDER, root: "opfs", name: "pages" }, "/0.html"),
        "search [ms]": await search("Search URLs", `/${count - 1}.`, `/${count - 1}.html`),
      })),
    targets: TARGETS,
  };
}

function folderScenario(count: number, isWritten: boolean): Scenario {
  const name = isWritten ? "explorer-folder-written" : "explorer-folder";
  const route = { view: "folder", origin: FOLDER, root: "opfs", path: [] };
  return {
    name,
    title: `the explorer shows and searches a folder of ${count} files${isWritten ? ", with 20 writes a second" : ""}`,
    sides: [originfs],
    prepare(fixtures) {
      using store = openStore(`${fixtures}/${name}.db`);
      const files = createFs(store.origin(ORIGIN), "opfs");
      for (let i = 0; i < count; i++) files.writeFileSync(`/note ${i}.txt`, `note ${i}`);
      return Promise.resolve();
    },
    async round(_side, _folder, fixtures) {
      using store = openStore(`${fixtures}/${name}.db`);
      const files = createFs(store.origin(ORIGIN), "opfs");
      const writer = isWritten ? setInterval(() => files.writeFileSync("/note 1.txt", `${Date.now()}`), 50) : undefined;
      return await withExplorer(`${fixtures}/${name}.db`, async ({ visit, search }) => ({
        "first rows [ms]": await visit(route, "note 0.txt"),
        "search [ms]": await search("Search by name", ` ${count - 1}.`, `note ${count - 1}.txt`),
      })).finally(() => clearInterval(writer));
    },
    targets: TARGETS,
  };
}

export function explorerScenarios(quick: boolean): Scenario[] {
  return [
    recordsScenario(quick ? 10_000 : 200_000),
    cacheScenario(quick ? 500 : 5000),
    ...[false, true].map((isWritten) => folderScenario(quick ? 2000 : 20_000, isWritten)),
  ];
}
