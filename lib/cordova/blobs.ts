// The plugin's File and FileReader.

import { lazyBlob, PortableFileReader } from "../web/mod.ts";
import { type Device, parseDeviceUrl } from "./device.ts";
import { type PluginError, pluginError } from "./file_error.ts";

/** What the plugin's constructor of Files takes. */
type FileFacts = [name?: string, localURL?: string, type?: string, lastModified?: number, size?: number];

/** As on a device, it reads whatever is at its URL at the time. */
export function pluginFile(
  device: Device,
  ...[name = "", localURL, type = "", lastModified, size = 0]: FileFacts
): File {
  const read = (at: number, into: Uint8Array) => {
    const { system, path } = parseDeviceUrl(`${Reflect.get(file, "localURL")}`, device.context.shelf.key.origin);
    into.set(device.existing(system).read(path, at, into.length));
  };
  const file = lazyBlob((parts) => new File(parts, name, { type, lastModified }), { name, read, start: 0, end: size });
  const fields = { localURL: localURL ?? null, start: 0, end: size, lastModifiedDate: file.lastModified };
  return Object.defineProperties(file, Object.getOwnPropertyDescriptors(fields));
}

/** A `File` that takes the plugin's arguments as well as the standard ones. */
export function fileConstructor(device: Device): unknown {
  const StandardFile = globalThis.File;
  function File(...args: unknown[]): File {
    const isStandard = typeof args[0] === "object" && args[0] !== null;
    return isStandard ? Reflect.construct(StandardFile, args) : pluginFile(device, ...args as FileFacts);
  }
  return Object.assign(File, { prototype: StandardFile.prototype });
}

/** A FileReader whose errors have the plugin's codes. */
export class PluginFileReader extends PortableFileReader {
  static override READ_CHUNK_SIZE = 256 * 1024;

  override get error(): PluginError | null {
    return super.error ? pluginError(super.error) : null;
  }
}
