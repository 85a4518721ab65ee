// A project's `define` and `import.meta.env`, for its workers. Vite's server too makes globals of the former.

import type { ResolvedConfig, UserConfig } from "./vite_types.ts";

const ENVIRONMENT = "import.meta.env.";

/** The sources of a script that defines the globals, and of an expression for `import.meta.env`. */
export function definitions(config: ResolvedConfig, given: UserConfig): { prelude: string; environment: string } {
  // In `define`, a string is the source of an expression. Vitest keeps what it has made of them as values.
  const asSource = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));
  const values = Object.entries(config.test?.defines ?? {}).map(([name, value]) => [name, JSON.stringify(value)]);
  const sources = Object.entries({ ...given.define, ...config.define }).map(([name, value]) => [name, asSource(value)]);
  const all: [string, string][] = Object.entries(Object.fromEntries([...values, ...sources]));

  const variables = all.filter(([name]) => name.startsWith(ENVIRONMENT))
    .map(([name, source]) => `${JSON.stringify(name.slice(ENVIRONMENT.length))}: (${source})`);
  const fromConfig = JSON.stringify({ ...config.env, ...config.test?.env, SSR: false });
  const environment = `{ ...${fromConfig}, ${variables.join(", ")} }`;

  const assignments = all.filter(([name]) => !name.startsWith("import.meta.")).map(([name, source]) => {
    const steps = name.split(".").map((step) => `[${JSON.stringify(step)}]`);
    const owner = steps.slice(0, -1).reduce((above, step) => `(${above}${step} ??= {})`, "globalThis");
    // One that means something only to a build, and throws here, must not keep a worker from starting.
    return `try { ${owner}${steps.at(-1)} = (${source}); } catch {}`;
  });
  return { prelude: assignments.join("\n"), environment: environment.replaceAll("\n", " ") };
}
