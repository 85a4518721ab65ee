/**
 * One process copies this project's source into an origin's sandbox through the Entries API, and exits. A second
 * reads it all back by `filesystem:` URL, and compares it with the originals.
 *
 *     deno run -A examples/demo.ts
 */
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type DirectoryEntry, openStore, PERSISTENT, type Site } from "../mod.ts";

const PROJECT = fileURLToPath(new URL("..", import.meta.url));
const SOURCE = ["mod.ts", "auto.ts", "lib", "examples"];
const ORIGIN = "https://example.com";

/** The files and directories of the source, parents first. */
function* walk(paths: string[] = SOURCE): Generator<{ path: string; isFile: boolean }> {
  for (const path of paths) {
    const { isFile } = Deno.statSync(join(PROJECT, path));
    yield { path, isFile };
    if (!isFile) yield* walk([...Deno.readDirSync(join(PROJECT, path))].map(({ name }) => `${path}/${name}`));
  }
}

async function copyFile(root: DirectoryEntry, path: string): Promise<number> {
  const writer = await (await root.getFile(path, { create: true })).createWriter();
  const content = new Blob([await Deno.readFile(join(PROJECT, path))]);
  await new Promise((resolve, reject) => {
    writer.onwrite = resolve;
    writer.onerror = () => reject(writer.error);
    writer.write(content);
  });
  return content.size;
}

async function write(site: Site): Promise<void> {
  const { root } = await site.requestFileSystem(PERSISTENT);
  let files = 0;
  let bytes = 0;
  for (const { path, isFile } of walk()) {
    if (isFile) {
      bytes += await copyFile(root, path);
      files++;
    } else await root.getDirectory(path, { create: true });
  }
  console.log(`Process ${Deno.pid} copied ${files} source files (${bytes} bytes) to ${root.toURL()} and exits.`);
}

async function read(site: Site): Promise<void> {
  const urlOf = (path: string) =>
    `filesystem:${ORIGIN}/persistent/${path.split("/").map(encodeURIComponent).join("/")}`;
  const files = [...walk()].filter(({ isFile }) => isFile);
  for (const { path } of files) {
    const response = await site.fetch(urlOf(path));
    const same = Buffer.compare(await response.bytes(), await Deno.readFile(join(PROJECT, path))) === 0;
    if (!response.ok || !same) throw new Error(`${urlOf(path)} differs from the original`);
  }
  console.log(`Process ${Deno.pid} fetched ${files.length} files by URL, such as ${urlOf(files[0].path)}.`);
  console.log("Every byte matches the original.");
}

const [step, path] = Deno.args;
if (step === "write" || step === "read") {
  using store = openStore(path);
  await { write, read }[step](store.origin(ORIGIN));
} else {
  const folder = Deno.makeTempDirSync({ prefix: "originfs-" });
  const path = join(folder, "demo.db");
  const succeeds = (step: string) =>
    spawnSync(Deno.execPath(), ["run", "-A", import.meta.filename!, step, path], { stdio: "inherit" }).status === 0;
  try {
    if (succeeds("write") && succeeds("read")) {
      console.log(`The store was one SQLite file of ${Deno.statSync(path).size} bytes, and is now deleted.`);
    } else Deno.exitCode = 1;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
