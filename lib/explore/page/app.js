// Draws the view that the address names, and again whenever the store changes.
import { currentRoute, element, header, hrefOf, notify } from "./dom.js";
import { folderView, previewOf, uploadDropped } from "./files.js";
import { RECORD_VIEWS } from "./records.js";
import { ask } from "./server.js";
import { sidebar } from "./sidebar.js";

const POLL_MS = 500;
const VIEWS = { ...RECORD_VIEWS, folder: folderView };
const [sidebarArea, viewArea, previewArea] = ["sidebar", "view", "preview"].map((id) => document.getElementById(id));

let state = await ask("state");
let drawings = 0;
let shownPreview;

/** Replaces an area's content. What had the focus keeps it, and what was unfolded stays so. */
function fill(area, children) {
  const hadFocus = area.contains(document.activeElement);
  const { key } = document.activeElement.dataset;
  const unfolded = [...area.querySelectorAll("details[open]")].map(({ dataset }) => dataset.open);
  area.replaceChildren(...element("div", {}, children).childNodes);
  for (const details of area.querySelectorAll("details")) details.open = unfolded.includes(details.dataset.open);
  if (!hadFocus) return;
  const same = [...area.querySelectorAll("[data-key]:not(:disabled)")].find(({ dataset }) => dataset.key === key);
  (same ?? viewArea).focus({ preventScroll: true });
}

const problem = (error) => [header("This cannot be shown"), element("p", { class: "empty" }, error.message)];

async function draw() {
  const drawing = ++drawings;
  const route = currentRoute();
  const view = Object.hasOwn(VIEWS, route.view) ? VIEWS[route.view] : VIEWS.origins;
  const [side, main, preview] = await Promise.all([
    sidebar(route).catch(() => []),
    view(route, state).catch(problem),
    previewOf(route).catch(() => undefined),
  ]);
  // A video that is playing is left alone unless its file has changed.
  const previewContent = preview?.version !== shownPreview && await (preview?.draw().catch(problem) ?? []);
  if (drawing !== drawings) return;
  fill(sidebarArea, side);
  fill(viewArea, main);
  if (previewContent) fill(previewArea, previewContent);
  shownPreview = preview?.version;
  previewArea.hidden = !preview;
}

async function followChanges() {
  let outage;
  while (true) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    if (document.hidden) continue;
    try {
      const { version } = state;
      state = await ask("state");
      outage?.remove();
      outage = undefined;
      if (state.version !== version) await draw();
    } catch (error) {
      outage ??= notify(error.message);
    }
  }
}

/** The arrow keys move between a table's rows, and Escape closes the preview. */
function onKey(event) {
  if (document.querySelector("dialog")) return;
  if (event.key === "Escape" && shownPreview) location.hash = hrefOf({ ...currentRoute(), file: undefined });
  const offset = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!offset || !viewArea.contains(event.target)) return;
  const targets = [...viewArea.querySelectorAll("tbody tr")].flatMap((row) => row.querySelector("a, summary") ?? []);
  const at = targets.findIndex((target) => target.closest("tr").contains(event.target));
  if (targets.length > 0) event.preventDefault();
  targets[at + offset]?.focus();
}

function onDrag(event) {
  event.preventDefault();
  const route = currentRoute();
  const isWelcome = route.view === "folder" && !state.readOnly;
  viewArea.classList.toggle("dropping", isWelcome && event.type === "dragover");
  if (event.type !== "drop") return;
  if (isWelcome) uploadDropped(route, event.dataTransfer);
  else notify(state.readOnly ? "This store was opened read-only." : "Open a folder first, and drop the files there.");
}

const storeName = state.store.split(/[/\\]/).at(-1);
document.title = `${storeName} · originfs`;
document.getElementById("store").textContent = state.readOnly ? `${storeName}, read-only` : storeName;
addEventListener("hashchange", draw);
addEventListener("storechange", draw);
addEventListener("keydown", onKey);
for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, onDrag);
await draw();
followChanges();
