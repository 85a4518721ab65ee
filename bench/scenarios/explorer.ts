// The explorer, from a navigation or a keystroke to the rows on its page.
import { openStore } from "../../mod.ts";
import { withExplorer } from "../explorer_page.ts";
import { rowLimit, type Scenario } from "../scenario.ts";
import { originfs } from "../sides.ts";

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

export function explorerScenarios(quick: boolean): Scenario[] {
  return [
    cacheScenario(quick ? 500 : 5000),
  ];
}
