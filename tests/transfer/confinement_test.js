// No link, chain of links or rename leads an export or an apply out of its folder.
import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { createFs } from "../../lib/fs/mod.ts";
import { openStore } from "../../mod.ts";
import { applyCheckpoint, exportFolder, importFolder } from "../../transfer.ts";
import { make, survey } from "../support/data/folders.js";
import { holds } from "../support/properties.js";
import { ORIGIN, scratch } from "../support/stores.js";

const joined = (names, maxLength) =>
  fc.array(fc.constantFrom(...names), { minLength: 1, maxLength }).map((steps) => steps.join("/"));
const path = joined(["a", "a", "b", "c", "door"], 2);
const target = joined(["a", "b", "c", "door", "..", ".", "outside"], 3);
const action = fc.tuple(
  fc.constantFrom("write", "mkdir", "link", "link", "absolute", "rename", "remove", "chmod"),
  path,
  path,
  target,
);
const rounds = fc.array(fc.array(action, { minLength: 1, maxLength: 6 }), { minLength: 1, maxLength: 4 });

function act(view, [verb, at, to, target], outside) {
  try {
    if (["mkdir", "link", "absolute"].includes(verb)) view.rmSync(at, { recursive: true, force: true });
    if (verb === "write") view.writeFileSync(at, target);
    if (verb === "mkdir") view.mkdirSync(at, { recursive: true });
    if (verb === "link") view.symlinkSync(target, at);
    if (verb === "absolute") view.symlinkSync(outside, at);
    if (verb === "rename") view.renameSync(at, to);
    if (verb === "remove") view.rmSync(at, { recursive: true });
    if (verb === "chmod") view.chmodSync(at, 0o770);
  } catch (error) {
    if (!error.code) throw error;
  }
}

/** Follows a link as the kernel would, also past what is missing, and tells whether it ever leaves `top`. */
function leaves(top, link) {
  let at = dirname(link);
  const steps = [link.slice(at.length + 1)];
  for (let hops = 0; steps.length > 0 && hops < 100;) {
    const next = join(at, steps.shift());
    if (!`${next}/`.startsWith(`${top}/`)) return true;
    const isLink = fs.existsSync(at) && fs.statSync(at).isDirectory() &&
      fs.lstatSync(next, { throwIfNoEntry: false })?.isSymbolicLink();
    if (!isLink) {
      at = next;
      continue;
    }
    if (fs.readlinkSync(next).startsWith("/")) return true;
    steps.unshift(...fs.readlinkSync(next).split("/"));
    hops++;
  }
  return false;
}

/** The folder has a link of the user's own that leads out, and which the store knows nothing of. */
function confines(carry) {
  return holds(150, fc.tuple(rounds, fc.boolean()), async ([rounds, trusted]) => {
    using folder = scratch();
    using store = openStore(":memory:");
    const site = store.origin(ORIGIN);
    const home = make(folder("1/2/3"), { "outside/a": "a", "outside/b/a": "a", "real/a/b": "b", "real/b": "b" });
    const real = join(home, "real");
    await importFolder(site, real, "opfs");
    make(real, { door: { link: "../outside" } });
    const view = createFs(site, "opfs");
    const surroundings = () => Object.entries(survey(folder())).filter(([path]) => !path.startsWith("1/2/3/real/"));
    const before = surroundings();
    for (const actions of rounds) {
      await site.checkpoints.create("before");
      for (const action of actions) act(view, action, join(home, "outside"));
      await carry({ site, view, real, trusted });
      await site.checkpoints.delete("before");
      assert.deepEqual(surroundings(), before);
      const links = Object.entries(survey(real)).filter(([path, line]) =>
        line.startsWith("->") && `${path} ${line}` !== "door -> ../outside"
      );
      if (!trusted) assert.deepEqual(links.filter(([path]) => leaves(real, join(real, path))), []);
    }
  });
}

Deno.test("an export stays in its folder, and so do the links that it makes", () =>
  confines(({ site, real, trusted }) =>
    exportFolder(site, "opfs", real, { trusted })
      .catch((error) => assert.match(error.message, /not exported|is a link|not a folder|Cannot (write|make the link)/))
  ));

Deno.test("an apply stays in its folder, and either changes nothing or makes it like the store's", () =>
  confines(async ({ site, view, real, trusted }) => {
    const before = survey(real);
    const error = await applyCheckpoint(site, "before", "opfs", real, { trusted }).then(() => null, (error) => error);
    if (!error) return assert.deepEqual(survey(real), { ...survey("/", view), door: before.door });
    assert.ok(error.conflicts, error);
    assert.deepEqual(survey(real), before);
    await site.checkpoints.restore("before");
  }));
