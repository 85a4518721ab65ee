// How the tests, which run in other processes or threads, reach the project's Vite.
//
// Vitest's own channel is private, and changes with each version. This one is a socket in a folder that only the user can
// enter, so it needs no network. Each connection carries one question and its answer, as JSON.

import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { basename, join } from "node:path";
import { runtime } from "../base/mod.ts";
import type { Bundler, Project, SiteLayout } from "../realm/host/mod.ts";

/** The variable that tells a test the folder. */
export const FOLDER_VARIABLE = "ORIGINFS_VITE";

function socketIn(folder: string): string {
  return process.platform === "win32" ? `\\\\.\\pipe\\${basename(folder)}` : join(folder, "s");
}

async function readJson<T>(socket: Socket): Promise<T> {
  let text = "";
  socket.setEncoding("utf8").on("data", (more) => text += more);
  await once(socket, "end");
  return JSON.parse(text);
}

type Question = { method: keyof Bundler; args: unknown[] };

async function answer(socket: Socket, bundler: Bundler): Promise<void> {
  // A test file may end while its worker is still loading.
  socket.on("error", () => {});
  try {
    const { method, args } = await readJson<Question>(socket);
    socket.end(JSON.stringify({ result: await Reflect.apply(bundler[method], bundler, args) }));
  } catch (error) {
    socket.end(JSON.stringify({ message: `${(error as Error)?.message}` }));
  }
}

/** Vite's end. It lasts as long as the process, and does not keep that alive. */
export class BundlerSocket {
  readonly folder: string = runtime.makeTemporaryFolder("originfs-vite-");

  constructor() {
    runtime.atExit(() => runtime.removeTree(this.folder));
  }

  async listen(layout: SiteLayout, bundler: Bundler): Promise<void> {
    writeFileSync(join(this.folder, "layout.json"), JSON.stringify(layout));
    const server = createServer({ allowHalfOpen: true }, (socket) => answer(socket, bundler));
    await once(server.listen(socketIn(this.folder)).unref(), "listening");
  }
}

/** A test's end. */
export function projectAt(folder: string): Project {
  async function ask(question: Question): Promise<string | undefined> {
    const socket = connect(socketIn(folder)).end(JSON.stringify(question));
    const { result, message } = await readJson<{ result?: string; message?: string }>(socket);
    if (message !== undefined) throw new Error(message);
    return result;
  }
  return {
    layout: JSON.parse(readFileSync(join(folder, "layout.json"), "utf8")),
    bundler: {
      resolveImport: (...args) => ask({ method: "resolveImport", args }),
      transform: (...args) => ask({ method: "transform", args }),
    },
  };
}
