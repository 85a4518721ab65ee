/**
 * Cordova's file plugin, on a site's storage.
 *
 * @example
 * ```ts
 * import { openStore } from "@originfs/originfs";
 * import { installCordova } from "@originfs/originfs/cordova";
 *
 * const uninstall = installCordova(openStore(":memory:").origin("https://localhost"));
 * uninstall();
 * ```
 *
 * @module
 */

import { FileError, PERSISTENT, TEMPORARY } from "../api/entries/mod.ts";
import { Fault } from "../base/mod.ts";
import type { Site } from "../site/mod.ts";
import { callAsync, GlobalPatch, PortableProgressEvent, sites, toDictionary } from "../web/mod.ts";
import { fileConstructor, PluginFileReader } from "./blobs.ts";
import { Device, DIRECTORIES, parseDeviceUrl } from "./device.ts";
import { announceDeviceReady } from "./device_ready.ts";
import { entryClasses, Flags, Metadata } from "./entries.ts";
import { answer, type Failure, PluginError, type Success } from "./file_error.ts";

/** The options of {@link installCordova}. */
export interface CordovaOptions {
  /**
   * What `cordova.platformId` says. With "android", new file systems tell names apart by their case, and a writer's
   * `truncate()` never lengthens a file. Default: "originfs".
   */
  platformId?: string;
}

function entryPoints(device: Device, { entryAt, systemOf }: ReturnType<typeof entryClasses>) {
  const { shelf } = device.context;

  function requestFileSystem(type: number, size: number, success: Success<object>, failure: Failure): void {
    const open = async () => {
      const system = ["temporary", "persistent"][type];
      if (!system) throw new PluginError(FileError.SYNTAX_ERR, "The type is TEMPORARY (0) or PERSISTENT (1)");
      const files = await device.open(system);
      const { room } = await callAsync(shelf, () => files.ensure().bucket.estimate());
      if (size > room) throw new Fault("quota", `${size} bytes were asked for, and ${room} are free`);
      return systemOf(system);
    };
    answer(open, success, failure);
  }

  function resolveLocalFileSystemURL(url: string, success: Success<object>, failure: Failure): void {
    const resolve = async () => {
      const { system, path } = parseDeviceUrl(`${url}`, shelf.key.origin);
      const files = await device.open(system);
      return entryAt(system, await callAsync(shelf, () => files.open(path, undefined)));
    };
    answer(resolve, success, failure);
  }

  /** Of the calls that a program makes itself, the plugin has one: for the free space, in KiB. */
  function exec(success: Success<number>, failure: Failure, service: string, action: string): void {
    const call = async () => {
      if (service !== "File" || action !== "getFreeDiskSpace") {
        throw new PluginError(FileError.NOT_FOUND_ERR, `originfs has no native ${service}.${action}`);
      }
      return Math.floor(await callAsync(shelf, () => shelf.bucket("persistent").estimate().room) / 1024);
    };
    answer(call, success, failure);
  }

  return { requestFileSystem, resolveLocalFileSystemURL, exec };
}

/**
 * Makes a site look like a device with [the file plugin](https://github.com/apache/cordova-plugin-file): it defines
 * `cordova.file`, `LocalFileSystem` and the plugin's classes, replaces `requestFileSystem` and
 * `resolveLocalFileSystemURL`, and fires `deviceready`. Where there is no DOM, it defines `window` and a bare
 * `document`. Returns a function that restores everything.
 *
 * @throws {TypeError} If `site` is not a Site.
 */
export function installCordova(site: Site, options?: CordovaOptions): () => void {
  const context = sites.of(site, "The first argument");
  const { platformId = "originfs" } = toDictionary(options, "The options");
  const { cordova } = globalThis as { cordova?: { platformId?: string } };
  const device = new Device(context, cordova?.platformId ?? platformId);
  const entries = entryClasses(device);
  const { exec, ...functions } = entryPoints(device, entries);
  const patch = new GlobalPatch();
  patch.fill({ window: globalThis, ProgressEvent: PortableProgressEvent });
  patch.define(globalThis, {
    ...entries.classes,
    ...functions,
    resolveLocalFileSystemURI: functions.resolveLocalFileSystemURL,
    cordova: { platformId, plugins: {}, exec, ...cordova, file: { ...DIRECTORIES } },
    LocalFileSystem: { TEMPORARY, PERSISTENT },
    TEMPORARY,
    PERSISTENT,
    File: fileConstructor(device),
    FileReader: PluginFileReader,
    FileError: PluginError,
    Flags,
    Metadata,
  });
  announceDeviceReady(patch);
  return patch.undo;
}
