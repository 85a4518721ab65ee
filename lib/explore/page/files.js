// A folder, the preview of a file, and what can be done to them.
import {
  button,
  confirmAction,
  currentRoute,
  element,
  formatSize,
  formatTime,
  header,
  hrefOf,
  link,
  nameOf,
  notify,
  pager,
  table,
} from "./dom.js";
import { ask, encodePath, fileUrl, request } from "./server.js";

const PREVIEW_BYTES = 64 * 1024;

const namesOf = ({ origin, root, path }, ...more) => [origin, ...root.split("/"), ...path, ...more];

/** Runs an action, and shows its refusal. Returns whether it worked. */
async function attempt(what, action) {
  try {
    await action();
    return true;
  } catch (error) {
    notify(`Could not ${what}. ${error.message}`);
    return false;
  } finally {
    dispatchEvent(new Event("storechange"));
  }
}

/** A browser would resolve these in a URL before the server could refuse them. */
function assertName(name) {
  if (name === "." || name === "..") throw new Error('A name cannot be "." or ".."');
}

async function rename(route, name) {
  const newName = await confirmAction(`Rename ${nameOf(name)}`, "Rename", { text: name });
  if (!newName || newName === name) return;
  await attempt(`rename ${nameOf(name)}`, () => {
    assertName(newName);
    const destination = new URL(fileUrl(namesOf(route, newName)), location.href).href;
    return request(fileUrl(namesOf(route, name)), { method: "MOVE", headers: { destination, overwrite: "F" } });
  });
}

async function remove(route, { name, isFolder }) {
  const question = `Delete ${nameOf(name)}${isFolder ? " and all that is in it" : ""}? This cannot be undone.`;
  if (!await confirmAction(question, "Delete", { isDangerous: true })) return;
  await attempt(`delete ${nameOf(name)}`, () => request(fileUrl(namesOf(route, name)), { method: "DELETE" }));
}

async function makeFolder(route) {
  const name = await confirmAction("Name the new folder", "Create", { text: "" });
  if (!name) return;
  await attempt(`create ${nameOf(name)}`, () => {
    assertName(name);
    return request(fileUrl(namesOf(route, name)), { method: "MKCOL" });
  });
}

async function uploadFile(names, file) {
  const url = fileUrl([...names, file.name]);
  const progress = notify(`Uploading ${nameOf(file.name)}…`, "progress");
  await attempt(`upload ${nameOf(file.name)}`, async () => {
    const exists = (await fetch(url, { method: "HEAD" })).ok;
    if (exists && !await confirmAction(`Replace ${nameOf(file.name)}?`, "Replace", { isDangerous: true })) return;
    await request(url, { method: "PUT", body: file, headers: exists ? {} : { "if-none-match": "*" } });
  });
  progress.remove();
}

/** Uploads a dropped file, or a dropped folder with all that is in it. */
async function uploadEntry(names, entry) {
  if (entry.isFile) return await uploadFile(names, await new Promise((resolve, reject) => entry.file(resolve, reject)));
  const inside = [...names, entry.name];
  const ignoreExisting = (error) => error.status === 405 || Promise.reject(error);
  const make = () => request(fileUrl(inside), { method: "MKCOL" }).catch(ignoreExisting);
  if (!await attempt(`create ${nameOf(entry.name)}`, make)) return;
  const reader = entry.createReader();
  while (true) {
    const children = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (children.length === 0) return;
    for (const child of children) await uploadEntry(inside, child);
  }
}

export async function uploadDropped(route, { items }) {
  // The items can be read only during the event.
  const dropped = [...items].filter(({ kind }) => kind === "file").map((
    item,
  ) => [item.webkitGetAsEntry(), item.getAsFile()]);
  for (const [entry, file] of dropped) {
    await attempt(
      `read ${nameOf(file.name)}`,
      () => entry ? uploadEntry(namesOf(route), entry) : uploadFile(namesOf(route), file),
    );
  }
}

function chooseFiles(route) {
  const input = element("input", { type: "file", multiple: "" });
  input.onchange = async () => {
    for (const file of input.files) await uploadFile(namesOf(route), file);
  };
  input.click();
}

function downloadLink(names, isFolder, label = `Download ${nameOf(names.at(-1))}`) {
  const href = isFolder ? `archive/${encodePath(names)}` : fileUrl(names);
  const download = isFolder ? `${names.at(-1)}.tar` : names.at(-1);
  return element("a", { class: "button", href, download, "aria-label": label, "data-key": label }, "Download");
}

function breadcrumbs({ origin, root, path }) {
  return [root, ...path].map((name, depth) => [
    depth > 0 && element("span", { class: "quiet" }, " / "),
    link({ view: "folder", origin, root, path: path.slice(0, depth) }, {}, nameOf(name)),
  ]);
}

function columnsFor(route, readOnly) {
  const { origin, root, path, sort = "name", descending } = route;
  const sortable = (title, by) => {
    const sorted = { ...route, trail: [], sort: by, descending: sort === by && !descending ? true : undefined };
    return {
      title: link(sorted, { "data-key": by }, title),
      sort: sort === by && (descending ? "descending" : "ascending"),
    };
  };
  const nameCell = ({ name, isFolder }) => {
    if (isFolder) {
      return link({ view: "folder", origin, root, path: [...path, name] }, { class: "folder" }, nameOf(name));
    }
    return link(
      { ...route, file: name },
      { class: "file", "aria-current": route.file === name && "true" },
      nameOf(name),
    );
  };
  const actions = (entry) => [
    downloadLink(namesOf(route, entry.name), entry.isFolder),
    !readOnly && button("Rename", () => rename(route, entry.name), { "aria-label": `Rename ${nameOf(entry.name)}` }),
    !readOnly && button("Delete", () => remove(route, entry), { "aria-label": `Delete ${nameOf(entry.name)}` }),
  ];
  const sizeCell = ({ isFolder, size }) =>
    isFolder ? `${size.toLocaleString()} item${size === 1 ? "" : "s"}` : formatSize(size);
  return [
    { ...sortable("Name", "name"), cell: nameCell },
    { ...sortable("Size", "size"), class: "number", cell: sizeCell },
    { ...sortable("Modified", "modified"), class: "quiet", cell: ({ modified }) => formatTime(modified) },
    {
      title: element("span", { class: "unseen" }, "Actions"),
      class: "actions",
      cell: (entry) => element("div", {}, actions(entry)),
    },
  ];
}

export async function folderView(route, { readOnly }) {
  const { sort, descending, trail } = route;
  const page = await ask("folder", { path: encodePath(namesOf(route)), sort, descending, from: trail?.at(-1) });
  const editing = !readOnly && [
    button("New folder", () => makeFolder(route)),
    button("Upload", () => chooseFiles(route), { class: "primary" }),
  ];
  const whenEmpty = readOnly ? "This folder is empty." : "This folder is empty. Drop files here to upload them.";
  return [
    header(breadcrumbs(route), downloadLink(namesOf(route), true, "Download this folder"), editing),
    table(columnsFor(route, readOnly), page.rows, whenEmpty),
    pager(route, page),
  ];
}

async function textPreview(url, size) {
  const range = size > 0 ? { range: `bytes=0-${PREVIEW_BYTES - 1}` } : {};
  const bytes = new Uint8Array(await (await request(url, { headers: range })).arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  if (!encoding && bytes.includes(0)) return element("p", { class: "empty" }, "This file is not text.");
  return [
    element("pre", { tabindex: 0 }, new TextDecoder(encoding).decode(bytes)),
    size > PREVIEW_BYTES && element("p", { class: "hint" }, `This is the first ${formatSize(PREVIEW_BYTES)}.`),
  ];
}

/** Names the version of the chosen file, and can draw it. Undefined if no file is chosen, or it has gone. */
export async function previewOf(route) {
  if (route.file === undefined) return undefined;
  const url = fileUrl(namesOf(route, route.file));
  const { ok, headers } = await fetch(url, { method: "HEAD" });
  if (!ok) return undefined;
  const [type, size, etag] = ["content-type", "content-length", "etag"].map((name) => headers.get(name));
  const src = `${url}?${encodeURIComponent(etag)}`;
  const kind = type.split("/")[0];
  const content = () => {
    if (kind === "image") return element("img", { src, alt: nameOf(route.file) });
    // TypeScript files have the extension of a video format.
    const isMedia = (kind === "audio" || kind === "video") && type !== "video/mp2t";
    return isMedia ? element(kind, { src, controls: "" }) : textPreview(url, Number(size));
  };
  const close = () => location.hash = hrefOf({ ...currentRoute(), file: undefined });
  const draw = async () => [
    header(nameOf(route.file), button("Close", close)),
    element("p", { class: "hint" }, `${type}, ${formatSize(Number(size))}`),
    await content(),
  ];
  return { version: src, draw };
}
