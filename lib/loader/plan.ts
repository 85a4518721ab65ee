// What a thread is told about where its code comes from.

/** By an `import`, or by a `require()`. */
export type HowLoaded = "import" | "require";

/** It is plain data, since it travels between threads. */
export interface LoaderPlan {
  /** The site's origin. Its URLs lead to the files below `roots`. */
  readonly origin: string | undefined;
  /** The folders that stand for the site's top, in the order in which they are searched. */
  readonly roots: readonly string[];
  /** Whether Vite or Jest has the first word on imports and sources. */
  readonly hasBundler: boolean;
  /** Set if a service worker or a server may have its scripts: the page or the worker that asks for them. */
  readonly servedTo?: { readonly ownerId: string | undefined };
  /** The worker's own script, with its source unless it is a file. Undefined on the main thread. */
  readonly entry: { readonly url: string; readonly source: string | undefined } | undefined;
}

/** What a loader asks of the thread that has the bundler and the object URLs. */
export interface LoaderServices {
  /** The URL that the bundler finds for an import. Undefined if it finds none. */
  resolveImport(specifier: string, parentUrl: string, how: HowLoaded): Promise<string | undefined>;
  /** The JavaScript that the bundler makes of a URL. Undefined if it leaves that file as it is. */
  transform(url: string, how: HowLoaded): Promise<string | undefined>;
  /** The script that a service worker or the test's server has at a URL, if any does. `destination` is its request's. */
  findScript(url: string, ownerId: string | undefined, destination?: string): Promise<string | undefined>;
  /** The text at a `blob:` or a `data:` URL. */
  readText(url: string): Promise<string>;
}
