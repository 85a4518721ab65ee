// What the preset adds to a project's configuration.

import { fileURLToPath } from "node:url";
import { native } from "../base/mod.ts";

const beside = (name: string): string => fileURLToPath(new native.URL(name, import.meta.url).href);

/** Sets up all that `browser` does, and loads workers through the project's transformers and `moduleNameMapper`. */
export const preset: { setupFiles: string[]; runtime: string; moduleLoader: string } = {
  setupFiles: [beside("jest_setup.cjs")],
  runtime: beside("jest_runtime.cjs"),
  // The same option, as Jest 26 and 27 call it.
  moduleLoader: beside("jest_runtime.cjs"),
};
