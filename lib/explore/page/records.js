// The views that only show: origins, records, a cache, localStorage, and the changes since a checkpoint.
import { element, formatSize, header, link, nameOf, pager, table } from "./dom.js";
import { ask } from "./server.js";

const SHORT_VALUE = 160;

function pageFor({ view = "origins", origin, root, database, name, trail }) {
  return ask(view, {
    origin,
    root,
    database: JSON.stringify(database),
    name: JSON.stringify(name),
    from: trail?.at(-1),
  });
}

/** A view that is one table. */
const listView = (titleOf, columns, whenEmpty) => async (route) => {
  const page = await pageFor(route);
  return [header(titleOf(route)), table(columns, page.rows, whenEmpty), pager(route, page)];
};

function usageCell({ usage, quota }) {
  const text = `${formatSize(usage)} of ${formatSize(quota)}`;
  return [element("meter", { value: usage, max: quota, "aria-label": text }), text];
}

function valueCell({ key, value }) {
  const line = value.replace(/\s+/g, " ");
  if (line.length <= SHORT_VALUE) return element("code", {}, value);
  const summary = element("summary", { "data-key": key }, element("code", {}, `${line.slice(0, SHORT_VALUE)}…`));
  return element("details", { "data-open": key }, summary, element("pre", {}, value));
}

const KEY_AND_VALUE = [
  { title: "Key", class: "key", cell: ({ key }) => element("code", {}, key) },
  { title: "Value", cell: valueCell },
];

function originCell({ folder, origin, partition }) {
  const route = { view: "folder", origin: folder, root: "opfs", path: [] };
  return [link(route, {}, origin), partition && element("small", {}, `under ${partition}`)];
}

export const RECORD_VIEWS = {
  origins: listView(() => "Origins", [
    { title: "Origin", cell: originCell },
    { title: "Storage", class: "usage", cell: ({ shared }) => usageCell(shared) },
    { title: "Persistent file system", class: "usage", cell: ({ persistent }) => usageCell(persistent) },
  ], "Nothing has been stored yet."),
  records: listView(({ database, name }) => `${nameOf(database)} / ${nameOf(name)}`, KEY_AND_VALUE, "No records."),
  local: listView(() => "localStorage", KEY_AND_VALUE, "No values."),
  cache: listView(({ name }) => nameOf(name), [
    { title: "URL", cell: ({ url }) => url },
    { title: "Status", class: "number", cell: ({ status }) => status },
    { title: "Type", class: "quiet", cell: ({ type }) => type },
    { title: "Size", class: "number", cell: ({ size }) => formatSize(size) },
  ], "This cache is empty."),
  diff: listView(({ name }) => `Changes since ${nameOf(name)}`, [
    { title: "Change", class: "quiet", cell: ({ type }) => element("span", { class: `badge ${type}` }, type) },
    { title: "Kind", class: "quiet", cell: ({ kind }) => kind },
    { title: "Name", cell: ({ root, path, name }) => nameOf(path ? root + path : name ?? root) },
  ], "Nothing has changed."),
};
