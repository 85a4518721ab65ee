// The list of what one origin has.
import { element, link, nameOf } from "./dom.js";
import { ask } from "./server.js";

function isCurrent(target, route) {
  if (target.view !== route.view) return false;
  return ["root", "database", "name"].every((part) => target[part] === route[part]);
}

export async function sidebar(route) {
  const { origin } = route;
  if (!origin) return [element("p", { class: "hint" }, "Choose an origin to see what it has stored.")];
  const contents = await ask("contents", { origin });
  const item = (label, target, note) => {
    const attributes = { "aria-current": isCurrent(target, route) && "page" };
    return element(
      "li",
      {},
      link({ origin, ...target }, attributes, nameOf(label), note && element("small", {}, note)),
    );
  };
  const section = (title, items) => items.length > 0 && [element("h2", {}, title), element("ul", {}, items)];
  const inBucket = (root) => root.startsWith("buckets/") && root;
  const roots = ["opfs", "temporary", "persistent", ...contents.buckets.map((name) => `buckets/${name}`)];
  const databases = contents.databases.map(({ root, name: database, version, stores }) =>
    element(
      "li",
      {},
      element("span", {}, nameOf(database), element("small", {}, inBucket(root) || `version ${version}`)),
      element("ul", {}, stores.map((name) => item(name, { view: "records", root, database, name }))),
    )
  );
  return [
    element(
      "p",
      { class: "origin" },
      contents.origin,
      contents.partition && element("small", {}, `under ${contents.partition}`),
    ),
    section("Files", roots.map((root) => item(root, { view: "folder", root, path: [] }))),
    section("IndexedDB", databases),
    section(
      "Caches",
      contents.caches.map(({ root, name }) => item(name, { view: "cache", root, name }, inBucket(root))),
    ),
    section("Web storage", [item("localStorage", { view: "local" })]),
    section("Checkpoints", contents.checkpoints.map(({ name }) => item(name, { view: "diff", name }))),
  ];
}
