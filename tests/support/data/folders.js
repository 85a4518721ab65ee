// Local folders as plain objects, and real git in them.
import fs from "node:fs";
import { dirname, join } from "node:path";
import { output } from "../processes.js";

/** Makes entries, by path. Each is a file's text, `{ text, mode }`, `{ link }`, or for a directory `{ mode }`. */
export function make(top, entries, system = fs) {
  system.mkdirSync(top, { recursive: true });
  for (const [name, entry] of Object.entries(entries)) {
    const path = join(top, name);
    const { text, link, mode } = typeof entry === "string" ? { text: entry } : entry;
    system.mkdirSync(dirname(path), { recursive: true });
    if (link !== undefined) system.symlinkSync(link, path);
    else if (text !== undefined) system.writeFileSync(path, text);
    else system.mkdirSync(path, { recursive: true });
    if (mode !== undefined) system.chmodSync(path, mode);
  }
  return top;
}

/** A line about each entry below a folder, by path. It follows no link. `system` may be a view. */
export function survey(top, system = fs, prefix = "") {
  const found = {};
  for (const name of system.readdirSync(top).sort()) {
    const path = join(top, name);
    const info = system.lstatSync(path);
    const mode = (info.mode & 0o7777).toString(8);
    if (info.isSymbolicLink()) found[prefix + name] = `-> ${system.readlinkSync(path)}`;
    else if (info.isFile()) found[prefix + name] = `${mode} ${system.readFileSync(path, "latin1")}`;
    else Object.assign(found, { [prefix + name]: `${mode}/` }, survey(path, system, `${prefix}${name}/`));
  }
  return found;
}

const IDENTITY = ["-c", "user.name=Ada", "-c", "user.email=ada@example.com"];
const NO_SETTINGS = { GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1", XDG_CONFIG_HOME: "/dev/null" };

/** Runs git without the settings of this machine, and returns its output. */
export const git = (cwd, ...args) => output("git", [...IDENTITY, ...args], { cwd, env: NO_SETTINGS });
