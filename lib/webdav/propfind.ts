// PROPFIND.
import type { Path } from "../files/mod.ts";
import type { Stat } from "../posix/mod.ts";
import { escapeMarkup } from "../server/mod.ts";
import { typeOfName } from "../web/mod.ts";
import type { Exchange } from "./exchange.ts";
import { describeLock } from "./locking.ts";
import { depthOf } from "./request.ts";
import { etagFor, type Share } from "./share.ts";
import {
  childrenOf,
  DAV,
  dav,
  davChild,
  type Element,
  emptyElement,
  multiStatus,
  readXml,
  xmlResponse,
} from "./xml.ts";

/** What a listing says of one file or folder. */
export interface Resource {
  /** As the client spells it. Finder tells a folder from its entries by the lengths of their paths. */
  readonly path: Path;
  /** As it is stored. */
  readonly names: Path;
  readonly stat: Stat;
  readonly quota?: { total: number; free: number };
}

const SUPPORTED_LOCKS = ["<D:exclusive/>", "<D:shared/>"]
  .map((scope) => dav("lockentry", dav("lockscope", scope), dav("locktype", "<D:write/>"))).join("");
/** Under the second pair of names, older versions of macOS count in blocks of this size. */
const QUOTA_PROPERTIES = ["quota-available-bytes", "quota-used-bytes", "quota", "quotaused"];
const BLOCK_BYTES = 512;

const STATUS_LINES = { 200: "200 OK", 403: "403 Forbidden", 404: "404 Not Found", 424: "424 Failed Dependency" };

export function propstat(status: keyof typeof STATUS_LINES, properties: readonly string[]): string {
  if (properties.length === 0) return "";
  return dav("propstat", dav("prop", ...properties), dav("status", `HTTP/1.1 ${STATUS_LINES[status]}`));
}

/** A property is known by its empty element. */
export function keyOf({ namespaceURI, localName }: Element): string {
  return emptyElement(namespaceURI ?? "", localName!);
}

/** The properties that the server works out, as XML. There is no display name, since XML cannot hold every name. */
function liveProperties(share: Share, { path, names, stat, quota }: Resource): Record<string, string> {
  const modified = new Date(stat.mtime);
  const ofFile = !stat.directory && {
    getcontentlength: `${stat.size}`,
    getcontenttype: escapeMarkup(typeOfName(path.at(-1)!) || "application/octet-stream"),
  };
  const ofQuota = quota && {
    "quota-available-bytes": `${quota.free}`,
    "quota-used-bytes": `${quota.total - quota.free}`,
    "quota": `${Math.floor(quota.total / BLOCK_BYTES)}`,
    "quotaused": `${Math.ceil((quota.total - quota.free) / BLOCK_BYTES)}`,
  };
  return {
    resourcetype: stat.directory ? "<D:collection/>" : "",
    getlastmodified: modified.toUTCString(),
    creationdate: modified.toISOString().replace(/\.\d+/, ""),
    getetag: etagFor(stat),
    supportedlock: share.readOnly ? "" : SUPPORTED_LOCKS,
    lockdiscovery: share.locks.covering(names).map((lock) => describeLock(share, lock, path)).join(""),
    ...ofFile,
    ...ofQuota,
  };
}

/** The part of a 207 response for one resource. `body` is the request's. */
export function describe(share: Share, resource: Resource, body: Element | undefined): string {
  const all = new Map(share.properties.get(resource.stat.node));
  for (const [name, value] of Object.entries(liveProperties(share, resource))) {
    all.set(emptyElement(DAV, name), dav(name, value));
  }
  const list = davChild(body, "prop");
  const asked = list ? childrenOf(list).map(keyOf) : [...all.keys()];
  const known = asked.filter((key) => all.has(key));
  return dav(
    "response",
    dav("href", share.href(resource.path, resource.stat.directory)),
    propstat(200, davChild(body, "propname") ? known : known.map((key) => all.get(key)!)),
    propstat(404, asked.filter((key) => !all.has(key))),
  );
}

export async function propfind(exchange: Exchange): Promise<Response> {
  const { share, request, path } = exchange;
  const body = await readXml(exchange, "propfind");
  const depth = depthOf(request, "0", "1", "infinity");
  const wantsQuota = QUOTA_PROPERTIES.some((name) => davChild(davChild(body, "prop"), name));
  const withQuota = (path: Path, names: Path, stat: Stat): Resource => {
    return { path, names, stat, quota: wantsQuota && stat.directory ? share.fs.statfs(stat.node) : undefined };
  };
  const resources = await share.call(() =>
    share.fs.together("read", () => {
      const { names, stat } = share.find(path);
      const entries = stat.directory && depth === "1" ? share.tree.list(stat.node) : [];
      const children = entries.map((entry) => withQuota([...path, entry.name], [...names, entry.name], entry));
      return [withQuota(path, names, stat), ...children];
    })
  );
  if (depth === "infinity" && resources[0].stat.directory) {
    return xmlResponse(403, "error", "<D:propfind-finite-depth/>");
  }
  return multiStatus(function* () {
    for (const resource of resources) yield describe(share, resource, body);
  }());
}
