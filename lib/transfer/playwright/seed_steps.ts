// All that an origin has, as the steps that page_script.ts carries out.
import { Buffer } from "node:buffer";
import { quote } from "../../base/mod.ts";
import { DEFAULT_BUCKET, isNamedBucket, type Shelf } from "../../buckets/mod.ts";
import { decodeKey } from "../../databases/mod.ts";
import { filesOf } from "../../files/mod.ts";
import { moveUrl } from "../archive/renaming.ts";
import { Exporter } from "../exporter.ts";
import type { Chunks } from "../item.ts";
import {
  bodyBytesOf,
  describeKey,
  ownBytesOf,
  type RecordItem,
  type ResponseItem,
  type ValueItem,
} from "../records/items.ts";
import { unpackValue } from "../records/packed_value.ts";
import { readRecords, recordRoots } from "../records/reader.ts";
import { graphOf } from "./value_graph.ts";

/** `what` begins a sentence about the thing that a step makes. */
interface Step {
  do: string;
  what?: string;
  [detail: string]: unknown;
}

type Steps = AsyncGenerator<Step, void>;

async function* piecesAs(action: "write" | "part", chunks: Chunks): Steps {
  for await (const chunk of chunks) {
    yield { do: action, base64: Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString("base64") };
  }
}

async function* bodySteps(body: () => Chunks): Steps {
  yield* piecesAs("part", body());
  yield { do: "body" };
}

export class SeedSteps {
  /** Sentences about what no page can be given. */
  readonly skipped = new Set<string>();
  /** Sentences about what arrives, but for a detail. */
  readonly ignored = new Set<string>();
  bytes = 0;
  readonly #shelf: Shelf;
  readonly #pageOrigin: string;
  /** The paths of the temporary files. */
  readonly #temporary = new Set<string>();
  /** The database or the cache that began last, in words. */
  #container = "";

  constructor(shelf: Shelf, pageOrigin: string) {
    this.#shelf = shelf;
    this.#pageOrigin = pageOrigin;
  }

  /** Files come first, since a record may have a handle to one. OPFS is the last of them, and so wins a shared name. */
  async *all(): Steps {
    const roots = this.#shelf.roots();
    for (const root of roots.filter(isNamedBucket)) yield this.#bucket(root);
    for (const root of roots.filter((root) => root !== DEFAULT_BUCKET)) yield* this.#files(root);
    if (roots.includes(DEFAULT_BUCKET)) yield* this.#files(DEFAULT_BUCKET);
    for (const root of recordRoots(this.#shelf)) {
      for (const item of readRecords(this.#shelf.bucket(root))) yield* this.#item(item, root);
    }
  }

  #bucket(root: string): Step {
    const { persisted, strict, quota, expires } = this.#shelf.bucket(root).specialPolicies();
    const durability = strict ? "strict" : "relaxed";
    const policies = { persisted, durability, quota: quota ?? undefined, expires: expires ?? undefined };
    return { do: "bucket", what: `The bucket ${quote(root)}`, root, policies };
  }

  async *#files(root: string): Steps {
    const top = { files: filesOf(this.#shelf, root), path: [] };
    for await (const item of new Exporter(this.#shelf.volume, {}).items([top])) {
      const path = item.path.join("/");
      const what = `The ${item.kind} ${quote(`${root}/${path}`)}`;
      yield { do: item.kind, what, root, path: item.path };
      if (item.kind === "directory") continue;
      yield* piecesAs("write", item.body());
      yield { do: "close" };
      this.bytes += item.size;
      if (root === "temporary") this.#temporary.add(path);
      if (root === DEFAULT_BUCKET && this.#temporary.has(path)) {
        this.skipped.add(
          `The file ${quote(`temporary/${path}`)} is left out: Chromium keeps the OPFS file in its place`,
        );
      }
    }
  }

  async *#item(item: RecordItem, root: string): Steps {
    if (item.kind === "database" || item.kind === "cache") {
      this.#container = `${item.kind} ${quote(item.name)}${root === DEFAULT_BUCKET ? "" : ` of ${quote(root)}`}`;
      yield { ...item, do: item.kind, what: `The ${this.#container}`, root };
    } else if (item.kind === "record") {
      yield* this.#record(item);
    } else if (item.kind === "response") {
      yield* this.#response(item);
    } else if (item.kind === "localStorage") {
      yield { ...item, do: item.kind, what: `The key ${quote(item.key)} of localStorage` };
      this.bytes += ownBytesOf(item);
    } else if (item.kind === "registration") {
      this.skipped.add(
        `The service worker of ${quote(item.registration.scope)} is left out: the page must register it`,
      );
    } else if (item.kind === "text") {
      this.skipped.add(`The storage ${quote(item.storage)} is left out`);
    } else {
      this.skipped.add("Shared Storage is left out");
    }
  }

  async *#record(item: ValueItem): Steps {
    const key = decodeKey(item.key);
    const { graph, bodies } = graphOf([key, unpackValue(item.value)]);
    for (const body of bodies) yield* bodySteps(body);
    const what = `The record ${describeKey(key)} of ${quote(item.store)} in the ${this.#container}`;
    yield { do: "record", what, store: item.store, graph };
    this.bytes += ownBytesOf(item) + bodyBytesOf(item);
  }

  async *#response({ entry, size, body }: ResponseItem): Steps {
    const { response } = entry;
    const what = `The entry ${quote(entry.url)} in the ${this.#container}`;
    if (response.type.startsWith("opaque")) {
      this.skipped.add(`${what} is left out: a page cannot make an opaque response`);
      return;
    }
    if (response.url) {
      this.ignored.add(
        `The url, type and redirected of the responses in the ${this.#container}: a page cannot set them`,
      );
    }
    if (response.hasBody) yield* bodySteps(body);
    yield { ...entry, do: "response", what, url: moveUrl(entry.url, this.#shelf.key.origin, this.#pageOrigin) };
    this.bytes += size;
  }
}
