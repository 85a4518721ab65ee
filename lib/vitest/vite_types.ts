// What we use of Vite, in versions 5 to 8. It is an optional peer, so its own types may not be there.

/** A configuration, as far as it has been put together when a plugin sees it. */
export interface UserConfig {
  define?: Record<string, unknown>;
  plugins?: unknown[];
  resolve?: { conditions?: string[] };
  test?: {
    browser?: { enabled?: boolean };
    defines?: Record<string, unknown>;
    env?: Record<string, string>;
    setupFiles?: string | string[];
  };
}

/** The finished one. */
export interface ResolvedConfig extends UserConfig {
  root: string;
  base: string;
  publicDir: string;
  env: Record<string, unknown>;
}

/** A module before it is transformed. */
export interface Loaded {
  code: string;
  map?: unknown;
  moduleType?: string;
}

/** What runs the plugins' hooks. */
export interface PluginContainer {
  resolveId(specifier: string, importer: string): Promise<{ id: string } | null>;
  load(id: string): Promise<string | Loaded | null | undefined>;
  transform(code: string, id: string, options: { inMap: unknown; moduleType: string | undefined }): Promise<unknown>;
}

/** The server that Vitest runs for a project. */
export interface Server {
  config: ResolvedConfig;
  /** Vite 5 has one container. Later versions have one for each environment. */
  pluginContainer: PluginContainer;
  environments?: { client?: { pluginContainer: PluginContainer } };
}

/** The `this` of a hook. */
export interface HookContext {
  resolve(specifier: string, importer: string, options: object): Promise<{ id: string } | null>;
  getCombinedSourcemap(): { mappings: string } | null;
}
