// Service worker registrations in a Chromium profile: a LevelDB lists them, and a disk cache has their scripts.
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../../../base/mod.ts";
import type { RegistrationSettings, StoredWorker } from "../../../records/mod.ts";
import { notice, type Remark } from "../../item.ts";
import type { RecordItem } from "../../records/items.ts";
import { LevelDb } from "../leveldb.ts";
import { ownerByKey } from "../owners.ts";
import { lostTo, type Part, type Search, sizeOnDisk, unknownVersion } from "./part.ts";
import { Message } from "./protobuf.ts";
import { entryFile, readEntry } from "./simple_cache.ts";

const VERSION = "2";
/** For all the scripts of one worker, which are held in memory. */
const MAX_SCRIPT_BYTES = 128 * 1024 * 1024;

// The fields of Chromium's service_worker_database.proto and background_sync.proto.
const REGISTRATION = {
  scope: 2,
  scriptUrl: 3,
  version: 4,
  isActive: 5,
  preload: 12,
  updateViaCache: 14,
  isModule: 15,
  routes: 24,
};
const PRELOAD = { isEnabled: 1, header: 2 };
const RESOURCE = { id: 1, url: 2 };
const SYNC = { registrations: 1, tag: 2, periodic: 9 };
const UPDATE_VIA_CACHE = ["imports", "all", "none"];

const SYNC_DATA = "BackgroundSyncUserData";
/** What else a registration may have that a store has no place for, by how Chromium's name for it begins. */
const NOT_IMPORTED = Object.entries({
  push_registration_id: "push subscription",
  bgfetch_: "background fetches",
  "content_index:": "content index",
  cookie_store_subscriptions: "cookie subscriptions",
  Payment: "payment handler",
});

/** The values of the keys that begin with `prefix`, by the rest of the key. */
function valuesUnder(database: LevelDb, prefix: string): Map<string, Buffer> {
  const values = new Map<string, Buffer>();
  for (const { key, value } of database.entries(Buffer.from(prefix))) {
    const text = key.toString();
    if (!text.startsWith(prefix)) break;
    values.set(text.slice(prefix.length), value);
  }
  return values;
}

/** One row of the list: a registration with its one stored worker. */
class Registration {
  readonly #top: string;
  readonly #row: Message;
  readonly #resources: Message[];
  /** What other parts of the browser keep with it. */
  readonly #userData: Map<string, Buffer>;

  constructor(top: string, database: LevelDb, id: string, row: Buffer) {
    this.#top = top;
    this.#row = new Message(row);
    const resources = valuesUnder(database, `RES:${this.#row.number(REGISTRATION.version)}\0`);
    this.#resources = Array.from(resources.values(), (resource) => new Message(resource));
    this.#userData = valuesUnder(database, `REG_USER_DATA:${id}\0`);
  }

  get scope(): string {
    return this.#row.text(REGISTRATION.scope) ?? "";
  }

  #fileOf(resource: Message): string {
    return entryFile(join(this.#top, "ScriptCache"), `${resource.number(RESOURCE.id)}`);
  }

  size(): number {
    return this.#resources.reduce((sum, resource) => sum + sizeOnDisk(this.#fileOf(resource)), 0);
  }

  #script(resource: Message): [url: string, text: string] {
    const url = resource.text(RESOURCE.url) ?? "";
    try {
      return [url, new TextDecoder().decode(Buffer.concat([...readEntry(this.#fileOf(resource)).body()]))];
    } catch (cause) {
      throw new Error(`its script ${quote(url)} is lost: ${(cause as Error).message}`, { cause });
    }
  }

  #worker(): StoredWorker {
    if (this.size() > MAX_SCRIPT_BYTES) throw new Error(`its scripts have more than ${MAX_SCRIPT_BYTES} bytes`);
    const scriptUrl = this.#row.text(REGISTRATION.scriptUrl) ?? "";
    const scripts = this.#resources.map((resource) => this.#script(resource));
    if (!scripts.some(([url]) => url === scriptUrl)) throw new Error(`its script ${quote(scriptUrl)} is not listed`);
    return { scriptUrl, type: this.#row.number(REGISTRATION.isModule) ? "module" : "classic", scripts };
  }

  #settings(): RegistrationSettings {
    const preload = this.#row.message(REGISTRATION.preload);
    const syncs = new Message(this.#userData.get(SYNC_DATA) ?? Buffer.alloc(0)).messages(SYNC.registrations);
    const isPeriodic = (sync: Message) => sync.bytes(SYNC.periodic) !== undefined;
    const tagOf = (sync: Message) => sync.text(SYNC.tag) ?? "";
    return {
      preload: { enabled: !!preload.number(PRELOAD.isEnabled), headerValue: preload.text(PRELOAD.header) ?? "true" },
      sync: syncs.filter((sync) => !isPeriodic(sync)).map(tagOf),
      periodicSync: syncs.filter(isPeriodic).map(tagOf),
      push: null,
    };
  }

  /** @throws {Error} If it is malformed, or one of its scripts is lost. */
  item(): RecordItem {
    const { scope } = this;
    if (!URL.canParse(scope)) throw new Error("its scope is no URL");
    const worker = this.#worker();
    const isActive = !!this.#row.number(REGISTRATION.isActive);
    const registration = {
      scope,
      updateViaCache: UPDATE_VIA_CACHE[this.#row.number(REGISTRATION.updateViaCache) ?? 0] ?? "imports",
      settings: this.#settings(),
      waiting: isActive ? undefined : worker,
      active: isActive ? worker : undefined,
    };
    return { kind: "registration", registration };
  }

  /** The names of what it has that is not imported. */
  extras(): string[] {
    const names = [...this.#userData.keys()];
    const extras = NOT_IMPORTED.filter(([start]) => names.some((name) => name.startsWith(start)));
    return [...extras.map(([, what]) => what), ...this.#row.bytes(REGISTRATION.routes) ? ["static routes"] : []];
  }
}

function* readRegistration(registration: Registration): Generator<RecordItem | Remark, void> {
  const what = `The service worker of ${quote(registration.scope)}`;
  try {
    yield registration.item();
    for (const extra of registration.extras()) yield notice("ignored", `${what} is imported without its ${extra}`);
  } catch (error) {
    yield lostTo(what, error);
  }
}

/** The registrations in a "Service Worker" folder. Chromium keeps every one in its origin's default bucket. */
export function findServiceWorkers(top: string, search: Search): Part[] {
  const path = join(top, "Database");
  if (!existsSync(path)) return [];
  const database = new LevelDb(path, (message) => search.tell(notice("lost", message)));
  const version = valuesUnder(database, "INITDATA_DB_VERSION").get("")?.toString() ?? VERSION;
  if (version !== VERSION) {
    search.tell(unknownVersion(path, version));
    return [];
  }
  const parts: Part[] = [];
  for (const [key, row] of valuesUnder(database, "REG:")) {
    const [storageKey, id] = key.split("\0");
    const owner = ownerByKey(storageKey);
    if (!search.isWanted(owner)) continue;
    try {
      const found = new Registration(top, database, id, row);
      parts.push({
        kind: "serviceWorkers",
        owner,
        path,
        size: () => found.size(),
        read: () => readRegistration(found),
      });
    } catch (error) {
      search.tell(lostTo(`A service worker of ${quote(storageKey)}`, error));
    }
  }
  return parts;
}
