// The file systems of the imagined device, and their URLs.

import { requestConsent, resolvePath } from "../api/entries/mod.ts";
import { Fault, quote, step } from "../base/mod.ts";
import { BUCKET_PREFIX, isNamedBucket } from "../buckets/mod.ts";
import { Files, filesOf, type Path } from "../files/mod.ts";
import { type Context, isFilesystemUrl, parseUrl, runAsync } from "../web/mod.ts";

/** Where each is kept. Those in buckets are made on first use. */
const ROOTS: Record<string, string> = {
  "temporary": "temporary",
  "persistent": "persistent",
  "application": "buckets/cordova-application",
  "application-storage": "buckets/cordova-application-storage",
  "documents": "buckets/cordova-documents",
  "synced": "buckets/cordova-synced",
  "shared": "buckets/cordova-shared",
  "sdcard": "buckets/cordova-sdcard",
  "external-storage": "buckets/cordova-external-storage",
  "files-external": "buckets/cordova-files-external",
  "cache-external": "buckets/cordova-cache-external",
};

/** Android's names for two of them, in `cdvfile:` URLs. */
const ALIASES: Record<string, string> = { files: "persistent", cache: "temporary" };

/** `cordova.file`. */
export const DIRECTORIES: Record<string, string> = {
  applicationDirectory: "file:///application/",
  applicationStorageDirectory: "file:///application-storage/",
  dataDirectory: "file:///persistent/",
  cacheDirectory: "file:///temporary/",
  tempDirectory: "file:///temporary/",
  documentsDirectory: "file:///documents/",
  syncedDataDirectory: "file:///synced/",
  sharedDirectory: "file:///shared/",
  externalRootDirectory: "file:///sdcard/",
  externalApplicationStorageDirectory: "file:///external-storage/",
  externalDataDirectory: "file:///files-external/",
  externalCacheDirectory: "file:///cache-external/",
};

/** A path in one of the file systems. */
export interface DevicePath {
  readonly system: string;
  readonly path: Path;
}

export function encodePath(fullPath: string): string {
  return encodeURI(fullPath.toWellFormed()).replace(/[#?]/g, encodeURIComponent);
}

function decodeName(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    // Programs join names to a directory's URL without escaping them.
    return name;
  }
}

/** @throws {Fault} Unless the URL leads into the sandbox. No `file:` URL reaches the real disk. */
export function parseDeviceUrl(url: string, origin: string): DevicePath {
  if (isFilesystemUrl(url)) {
    const { root, path } = parseUrl(url, origin);
    const system = Object.keys(ROOTS).find((name) => ROOTS[name] === root);
    if (system) return { system, path };
  }
  const [, rest] = /^(?:file:\/\/(?:localhost)?|cdvfile:\/\/localhost)\/([^?#]*)/i.exec(url) ?? [];
  if (rest === undefined) throw new Fault("bad-url", `${quote(url)} is not a file: or a cdvfile: URL`);
  const [first, ...names] = rest.split("/").filter(Boolean).map(decodeName);
  const system = Object.hasOwn(ALIASES, first) ? ALIASES[first] : first;
  if (!Object.hasOwn(ROOTS, system)) throw new Fault("not-found", `${quote(url)} is outside the app's directories`);
  return { system, path: resolvePath([], names.join("/")) };
}

/** One site, seen as a device. */
export class Device {
  readonly context: Context;
  readonly isAndroid: boolean;

  constructor(context: Context, platformId: string) {
    this.context = context;
    this.isAndroid = platformId === "android";
  }

  /** A file system that has been opened before. */
  existing(system: string): Files {
    if (system !== "temporary" && !this.context.persistentAllowed) {
      throw new Fault("security", "Persistent storage is not allowed");
    }
    return filesOf(this.context.shelf, ROOTS[system]);
  }

  /**
   * Opens a file system, with the host's consent for one that is never evicted.
   *
   * @throws {Fault} If it is unknown or refused, or is read-only and the caller will write.
   */
  async open(system: string, use: "read" | "write" = "read"): Promise<Files> {
    const { shelf } = this.context;
    if (!Object.hasOwn(ROOTS, system)) {
      throw new Fault("not-found", `There is no file system called ${quote(`${system}`)}`);
    }
    if (system === "application" && use === "write") {
      throw new Fault("read-only", "The app's own directory is read-only");
    }
    const root = ROOTS[system];
    const persisted = system !== "temporary" && system !== "cache-external";
    if (persisted && !this.context.persistentAllowed) await requestConsent(this.context);
    if (!isNamedBucket(root)) {
      const files = filesOf(shelf, root);
      // Android tells names apart by their case. A file system that exists keeps the rule that it was made with.
      if (this.isAndroid) await runAsync(shelf, step(() => files.bucket.ensure("web")));
      return files;
    }
    const open = () => shelf.openBucket(root.slice(BUCKET_PREFIX.length), { persisted: Number(persisted) });
    return new Files(await runAsync(shelf, step(open)));
  }
}
