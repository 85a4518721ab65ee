// What a thread is told about where its code comes from.

/** By an `import`, or by a `require()`. */
export type HowLoaded = "import" | "require";

/** Where an import has led, or what code was there, under the loader's own key. It can be written as JSON. */
export type KeptAnswer = [question: string, answer: unknown];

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
  /** Set for a service worker: what its loader has found in earlier runs, which comes before the project's files. */
  readonly kept?: readonly KeptAnswer[];
  /** The worker's own script, with its source unless it is a file. Undefined on the main thread. */
  readonly entry: { readonly url: string; readonly source: string | undefined } | undefined;
}

/** What a script is asked for. */
export interface ScriptUse {
  /** That of its request. */
  readonly destination?: string;
  readonly isForImportScripts?: boolean;
}

/** What a loader asks of the thread that has the bundler and the object URLs. */
export interface LoaderServices {
  /** The URL that the bundler finds for an import. Undefined if it finds none. */
  resolveImport(specifier: string, parentUrl: string, how: HowLoaded): Promise<string | undefined>;
  /** The JavaScript that the bundler makes of a URL. Undefined if it leaves that file as it is. */
  transform(url: string, how: HowLoaded): Promise<string | undefined>;
  /** The script that a service worker or the test's server has at a URL, if any does. */
  findScript(url: string, ownerId: string | undefined, use?: ScriptUse): Promise<string | undefined>;
  /** Stores an answer with a service worker. A change of the code at `sourceUrl` is then a reason for an update. */
  keepAnswer(ownerId: string | undefined, answer: KeptAnswer, sourceUrl: string | undefined): Promise<void>;
  /** The text at a `blob:` or a `data:` URL. */
  readText(url: string): Promise<string>;
}
