// The plugin's hooks. There are two plugins, since one has to come before Vite's own and the other after them.

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { native } from "../base/mod.ts";
import { BundlerSocket, FOLDER_VARIABLE } from "./socket.ts";
import { ViteBundler } from "./vite_bundler.ts";
import type { HookContext, Server, UserConfig } from "./vite_types.ts";

/** Whether the configuration is one that Vitest runs outside a browser. */
function isForUs({ plugins = [], test }: UserConfig): boolean {
  const names = plugins.flat(Infinity).map((plugin) => `${(plugin as { name?: string } | null)?.name}`);
  const isVitest = !!process.env.VITEST || names.some((name) => name.startsWith("vitest"));
  return isVitest && !test?.browser?.enabled;
}

/** A set-up file that is on no disk. */
const KEEPER = "originfs-keep-failed.js";

function sourceOfKeeper(setup: string, folder: string): string {
  return `import { afterEach, beforeEach } from "vitest";
    import { keepFailedIn } from ${JSON.stringify(setup)};
    keepFailedIn(${JSON.stringify(folder)}, { afterEach, beforeEach });`;
}

/** `variables` go into the tests' environment. The stores of tests that fail are kept if there is a folder for them. */
export function createPlugins(variables: Record<string, string>, folderOfFailed?: string): { name: string }[] {
  const setup = fileURLToPath(new native.URL("./vitest_setup.ts", import.meta.url).href);
  const ownSetups = folderOfFailed ? [setup, KEEPER] : [setup];
  /** One plugin object may serve several projects, each with a server of its own. They are found by their folder. */
  const waiting = new Map<string, { socket: BundlerSocket; given: UserConfig }>();

  const first = {
    name: "originfs",
    enforce: "pre",
    apply: "serve",
    config(config: UserConfig): void {
      if (!isForUs(config)) return;
      const socket = new BundlerSocket();
      // Vitest goes on to take these out of the configuration, or to change them.
      const given = { define: { ...config.define }, resolve: { conditions: [...config.resolve?.conditions ?? []] } };
      waiting.set(socket.folder, { socket, given });
      const { setupFiles = [], env } = config.test ?? {};
      config.test = {
        ...config.test,
        // Ours come first, so that the project's own set-up finds the globals.
        setupFiles: [...new Set([ownSetups, setupFiles].flat())],
        env: { ...variables, ...env, [FOLDER_VARIABLE]: socket.folder },
      };
    },
    async configureServer(server: Server): Promise<void> {
      const project = waiting.get(server.config.test?.env?.[FOLDER_VARIABLE] ?? "");
      if (!project) return;
      const bundler = new ViteBundler(server, project.given);
      await project.socket.listen(bundler.layout, bundler);
    },
    resolveId(this: HookContext, specifier: string, importer: string | undefined) {
      if (specifier.endsWith(KEEPER)) return specifier;
      return ViteBundler.current?.resolvePackage(this, specifier, importer);
    },
    load(id: string): string | undefined {
      if (!folderOfFailed || !id.endsWith(KEEPER)) return undefined;
      return sourceOfKeeper(setup, resolve(folderOfFailed));
    },
  };

  const last = {
    name: "originfs:workers",
    enforce: "post",
    apply: "serve",
    transform(this: HookContext, code: string, id: string): void {
      ViteBundler.takeResult(this, code, id);
    },
  };

  return [first, last];
}
