// The parts that views are made of. Strings always become text nodes, never markup.

/** An element. Attributes that begin with "on" are listeners, and false or undefined ones are left out. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

/** Where the page is: a view, an origin, and that view's own parameters. It is kept in the address. */
export function currentRoute() {
  try {
    return JSON.parse(decodeURIComponent(location.hash.slice(1))) ?? {};
  } catch {
    return {};
  }
}

export const hrefOf = (route) => `#${encodeURIComponent(JSON.stringify(route))}`;

/** A stored name, with the characters that would hide or reorder text spelled out. */
export function nameOf(name) {
  const spelled = name.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (mark) => `\\u{${mark.codePointAt(0).toString(16)}}`);
  return spelled.trim() === "" ? JSON.stringify(spelled) : spelled;
}

export function formatSize(bytes) {
  const power = Math.min(5, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${"KMGTP"[power - 1]}iB`;
}

export const formatTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" }).format;

/** `key` lets the focus return to it when the view is drawn again. */
export function button(label, onclick, attributes = {}) {
  return element(
    "button",
    { type: "button", "data-key": attributes["aria-label"] ?? label, onclick, ...attributes },
    label,
  );
}

export function link(route, attributes, ...children) {
  return element("a", { href: hrefOf(route), "data-key": hrefOf(route), ...attributes }, ...children);
}

export function header(title, ...tools) {
  return element("header", {}, element("h1", {}, title), element("div", { class: "tools" }, tools));
}

/** Each column is `{ title, cell(row), class, sort }`. */
export function table(columns, rows, whenEmpty) {
  if (rows.length === 0) return element("p", { class: "empty" }, whenEmpty);
  const heads = columns.map((column) =>
    element("th", { scope: "col", class: column.class, "aria-sort": column.sort }, column.title)
  );
  const cellsOf = (row) => columns.map((column) => element("td", { class: column.class }, column.cell(row)));
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, heads)),
    element("tbody", {}, rows.map((row) => element("tr", {}, cellsOf(row)))),
  );
}

const PAGE_ROWS = 100;

/** Previous and Next. A route's `trail` has the start of each page after the first, up to the one shown. */
export function pager(route, { total, rows, next }) {
  const { trail = [] } = route;
  const first = trail.length * PAGE_ROWS;
  const go = (trail) => () => location.hash = hrefOf({ ...route, trail });
  const range = `${(first + 1).toLocaleString()} to ${(first + rows.length).toLocaleString()} of `;
  const isPaged = trail.length > 0 || next !== undefined;
  return element(
    "footer",
    {},
    element(
      "span",
      {},
      isPaged && rows.length > 0 && range,
      total.toLocaleString(),
      total === 1 ? " entry" : " entries",
    ),
    isPaged && button("Previous", go(trail.slice(0, -1)), { disabled: trail.length === 0 && "" }),
    isPaged && button("Next", go([...trail, next]), { disabled: next === undefined && "" }),
  );
}

/** Shows a message until it is dismissed. Returns its element. */
export function notify(message, kind = "refusal") {
  const notice = element("p", { class: kind }, element("span", {}, message), button("Dismiss", () => notice.remove()));
  document.getElementById("notices").append(notice);
  return notice;
}

/** Asks before an action. With `text` it has a field, and resolves to what is entered. Undefined means no. */
export function confirmAction(question, action, { text, isDangerous } = {}) {
  const field = text !== undefined && element("input", { value: text, "aria-label": "Name", required: "" });
  const dialog = element("dialog", { "aria-label": question });
  const submit = (event) => {
    event.preventDefault();
    dialog.close("yes");
  };
  const buttons = [
    button("Cancel", () => dialog.close()),
    element("button", { class: isDangerous ? "danger" : "primary" }, action),
  ];
  dialog.append(element("form", { onsubmit: submit }, element("p", {}, question), field, element("div", {}, buttons)));
  document.body.append(dialog);
  dialog.showModal();
  if (field) field.select();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes" ? !field || field.value : undefined);
    })
  );
}
