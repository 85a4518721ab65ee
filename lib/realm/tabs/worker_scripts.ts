// Fetches a service worker's scripts, and holds them to the rules: https://w3c.github.io/ServiceWorker/#update-algorithm

import { native, quote, runtime } from "../../base/mod.ts";
import { discardBody, headerOf, requestFor, type SentResponse } from "../calls/mod.ts";
import type { Host } from "../host/mod.ts";
import { type Fetcher, isRedirect, isScript, isSuccess, type Network } from "./network.ts";
import type { Version } from "./version.ts";

const refusal = (message: string) => new DOMException(message, "SecurityError");

function assertInReach(scope: string, scriptUrl: string, allowed: string | undefined): void {
  const widest = new native.URL(allowed ?? "./", scriptUrl);
  const wanted = new native.URL(scope);
  if (widest.origin === wanted.origin && wanted.pathname.startsWith(widest.pathname)) return;
  const advice = "Move the script, or send it with a Service-Worker-Allowed header.";
  throw refusal(`The scope ${quote(wanted.pathname)} is not under ${quote(widest.pathname)}. ${advice}`);
}

function assertUsable(response: SentResponse, scope: string, scriptUrl: string): void {
  if (isRedirect(response)) throw refusal(`The script ${quote(scriptUrl)} is behind a redirect`);
  if (!isSuccess(response)) throw new TypeError(`The script ${quote(scriptUrl)} has the status ${response.status}`);
  if (!isScript(response)) {
    throw refusal(`The script ${quote(scriptUrl)} has the type ${quote(headerOf(response, "content-type") ?? "")}`);
  }
  assertInReach(scope, scriptUrl, headerOf(response, "service-worker-allowed"));
}

/**
 * The text of a worker's own script: from the server, or else from a file of the project, or else from the network.
 *
 * @throws {TypeError} If it cannot be had.
 * @throws {DOMException} SecurityError if it redirects, is no script, or may not have the scope.
 */
export async function fetchMainScript(network: Network, scope: string, scriptUrl: string): Promise<string> {
  const traits = { mode: "same-origin", destination: "serviceworker" };
  const request = requestFor(scriptUrl, traits, [["service-worker", "script"]]);
  const served = await network.ask(request);
  const isUnknownToServer = !served || served.status === 404 || (isSuccess(served) && !isScript(served));
  const file = isUnknownToServer ? network.scriptFile(scriptUrl) : undefined;
  if (file) {
    if (served) discardBody(served);
    // No one can give a file a header, so it may have any scope.
    return network.readFile(file);
  }
  const response = served ?? await network.fetchOutside(request).catch((cause) => {
    throw new TypeError(`Neither controls.serve() nor the project's files have the script ${quote(scriptUrl)}`, {
      cause,
    });
  });
  try {
    assertUsable(response, scope, scriptUrl);
  } catch (error) {
    discardBody(response);
    throw error;
  }
  return await network.textOf(response);
}

/** The text of a script that a worker imports. Undefined leaves it to the loader, as a module among the project's files. */
export async function fetchImport(
  network: Network,
  url: string,
  isForImportScripts: boolean,
): Promise<string | undefined> {
  const file = network.scriptFile(url);
  const fetcher: Fetcher = async (request) =>
    await network.ask(request) ?? (file ? undefined : network.fetchOutside(request));
  const text = await network.servedScript(url, fetcher);
  return text ?? (file && isForImportScripts ? network.readFile(file) : undefined);
}

/** A digest of a module's file, or of the code of one that the bundler makes up. Undefined if it cannot be had. */
export async function digestOfModule(host: Host, url: string): Promise<string | undefined> {
  const { readFileSync } = runtime.builtin("node:fs");
  const { fileURLToPath } = runtime.builtin("node:url");
  const { createHash } = runtime.builtin("node:crypto");
  try {
    const source = url.startsWith("file:")
      ? readFileSync(fileURLToPath(url))
      : await host.project?.bundler?.transform(url, "import");
    return source === undefined ? undefined : createHash("sha256").update(source).digest("base64");
  } catch {
    return undefined;
  }
}

/** The project's file that has a script's very text, if there is one. */
export function fileOfScript(network: Network, scriptUrl: string, text: string): string | undefined {
  const file = network.scriptFile(scriptUrl);
  return file !== undefined && network.readFile(file) === text ? file : undefined;
}

/** The scripts of a new version, or undefined if none differs from those of `newest`. */
export async function changedScripts(
  network: Network,
  host: Host,
  newest: Version,
  main: string,
): Promise<[string, string][] | undefined> {
  if (newest.scripts.get(newest.scriptUrl) !== main) return [[newest.scriptUrl, main]];
  // An import that cannot be had is no reason for an update.
  for (const [url, old] of newest.scripts) {
    if (url === newest.scriptUrl) continue;
    const text = await fetchImport(network, url, newest.type === "classic").catch(() => undefined);
    if (text !== undefined && text !== old) return [[newest.scriptUrl, main], [url, text]];
  }
  for (const [url, old] of newest.digests) {
    const digest = await digestOfModule(host, url);
    if (digest !== undefined && digest !== old) return [[newest.scriptUrl, main]];
  }
}
