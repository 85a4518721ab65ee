// Sends an origin's data to a page of a real browser, a piece at a time.
import { Fault, printable, quote } from "../../base/mod.ts";
import type { Shelf } from "../../buckets/mod.ts";
import type { ImportResult } from "../importer.ts";
import type { TransferOptions, TransferProgress } from "../item.ts";
import { PAGE_SCRIPT, type PageReport } from "./page_script.ts";
import { SeedSteps } from "./seed_steps.ts";

/** What {@link seedPage} needs of a Playwright `Page` or `Frame`. */
export interface SeedablePage {
  /** Evaluates an expression in the page, and gives a handle to its value. */
  evaluateHandle(expression: string): Promise<unknown>;
}

/** Playwright's `JSHandle`, to the value of `PAGE_SCRIPT`. */
interface ScriptHandle {
  evaluate(pageFunction: unknown, argument: string[]): Promise<unknown>;
  dispose(): Promise<void>;
}

/** The most characters that go to the page in one call. */
const PIECE_LENGTH = 1024 * 1024;

function call<T>(script: ScriptHandle, method: "where" | "run" | "end", text = ""): Promise<T> {
  // Playwright sends a function's source, which a function that is written out here would not keep under a transform.
  const pageFunction = new Function("script", "[method, text]", "return script[method](text)");
  return script.evaluate(pageFunction, [method, text]) as Promise<T>;
}

/** The steps as lines of JSON, cut anywhere but inside a character. */
async function* piecesOf(steps: AsyncIterable<object>): AsyncGenerator<string, void> {
  let text = "";
  for await (const step of steps) {
    text += `${JSON.stringify(step)}\n`;
    while (text.length > PIECE_LENGTH) {
      const end = text.codePointAt(PIECE_LENGTH - 1)! > 0xffff ? PIECE_LENGTH - 1 : PIECE_LENGTH;
      yield text.slice(0, end);
      text = text.slice(end);
    }
  }
  yield text;
}

function errorOf({ what, name, message }: NonNullable<PageReport["failure"]>): Error {
  if (name !== "InUse") return new DOMException(printable(`${what} could not be seeded: ${message}`), name);
  const advice = "Seed before the app opens it, or have the app close it on versionchange.";
  return new Fault("locked", `${what} is open in the browser, and so cannot be replaced. ${advice}`);
}

async function originOf(script: ScriptHandle): Promise<string> {
  const { origin, url } = await call<{ origin: string; url: string }>(script, "where");
  if (origin !== "null" && !origin.startsWith("file:")) return origin;
  const advice = "Go to a page of the app's origin first, with page.goto().";
  throw new Fault("bad-input", `The page is at ${quote(url)}, where it has no origin to keep data for. ${advice}`);
}

async function send(script: ScriptHandle, shelf: Shelf, options: TransferOptions): Promise<ImportResult> {
  const steps = new SeedSteps(shelf, await originOf(script));
  const progress: TransferProgress = { files: 0, bytes: 0 };
  for await (const piece of piecesOf(steps.all())) {
    options.signal?.throwIfAborted();
    const { files, records, skipped, failure } = await call<PageReport>(script, "run", piece);
    if (failure) throw errorOf(failure);
    for (const message of skipped) steps.skipped.add(printable(message));
    Object.assign(progress, { files, bytes: steps.bytes }, records > 0 && { records });
    options.onProgress?.({ ...progress });
  }
  const ignored = [...steps.ignored];
  return { ...progress, skipped: [...steps.skipped], ...ignored.length > 0 && { ignored } };
}

/** Gives a page all that a shelf has. */
export async function seed(page: SeedablePage, shelf: Shelf, options: TransferOptions): Promise<ImportResult> {
  if (typeof page?.evaluateHandle !== "function") throw new TypeError("The first argument must be a Playwright page");
  const script = await page.evaluateHandle(PAGE_SCRIPT) as ScriptHandle;
  try {
    return await send(script, shelf, options);
  } finally {
    // A page that has gone has nothing open, and its error is the one that `send` threw.
    await call(script, "end").then(() => script.dispose()).catch(() => {});
  }
}
