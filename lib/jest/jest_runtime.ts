// Jest's own runtime, extended to hand the project's resolver and transformers to the test file that it runs. A preset has
// no other way to them.

import { createRequire } from "node:module";
import { HANDOVER, type Handover } from "./handover.ts";
import { JestBundler, type JestResolver, type JestTransformer } from "./jest_bundler.ts";

interface Runtime {
  /** Jest 26 makes its transformer itself. Later versions are given theirs. */
  readonly _scriptTransformer?: JestTransformer;
  teardown(): void;
}

type RuntimeClass = new (
  config: { rootDir: string },
  environment: { global: object },
  resolver: JestResolver,
  ...rest: unknown[]
) => Runtime;

/** The class of the Jest that is running, which need not be one that this package could import. */
function jestsRuntime(): RuntimeClass {
  const { cache } = createRequire(import.meta.url);
  const runner = Object.keys(cache).find((path) => /[/\\]jest-runner[/\\]build[/\\]/.test(path));
  const exported = createRequire(runner ?? import.meta.url)("jest-runtime");
  return exported.default ?? exported;
}

const Base = jestsRuntime();

class HandingRuntime extends Base {
  readonly #handover: Handover;

  constructor(...args: ConstructorParameters<RuntimeClass>) {
    super(...args);
    const [{ rootDir }, { global }, resolver, given] = args;
    const bundler = new JestBundler(rootDir, resolver, this._scriptTransformer ?? given as JestTransformer);
    const layout = { roots: [rootDir, process.cwd()], base: "/", isServed: false };
    this.#handover = { project: { layout, bundler } };
    Object.defineProperty(global, Symbol.for(HANDOVER), { value: this.#handover, configurable: true });
  }

  override teardown(): void {
    this.#handover.onTeardown?.();
    super.teardown();
  }
}

const runtimeClass: RuntimeClass = HandingRuntime;

export { runtimeClass as default };
