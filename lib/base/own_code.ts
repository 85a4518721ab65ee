// How another thread gets the library's code.

/** The npm package's code as text. It is there even when a bundler has made one file of a program and the package. */
export interface OwnCode {
  /** The URL of the file that the library was loaded from. Packages that it needs are looked for from there. */
  readonly url: string;
  /** The CommonJS files that a thread needs, by the names under which they are required. */
  readonly files: Record<string, string>;
}

/**
 * The source of a function that takes an `OwnCode` and the path of a module that a thread starts with, and returns that
 * module's exports. It is text because it has to run before any of the library does.
 */
export const LOAD_OWN_MODULE = `((process) => ({ url, files }, path) => {
  const Module = process.getBuiltinModule("module");
  const requirePackage = Module.createRequire(url);
  const loaded = { "./library-as-text.js": { exports: files }, process: { exports: process } };
  function require(name) {
    if (loaded[name]) return loaded[name].exports;
    if (!files[name]) return requirePackage(name);
    const filename = process.getBuiltinModule("url").fileURLToPath(new URL("parts/" + name, url));
    loaded[name] = Object.assign(new Module(filename), { filename, require });
    loaded[name]._compile(files[name], filename);
    return loaded[name].exports;
  }
  return require(path);
})(process)`;
