// The plugin's File and FileReader.

import { lazyBlob, PortableFileReader } from "../web/mod.ts";
import { type Device, parseDeviceUrl } from "./device.ts";
import { type PluginError, pluginError } from "./file_error.ts";

/** Adds what the plugin's Files have. */
export function withPluginFields(file: File, localURL: string | null): File {
  const fields = { localURL, start: 0, end: file.size, lastModifiedDate: file.lastModified };
  for (const [name, value] of Object.entries(fields)) {
    Object.defineProperty(file, name, { value, writable: true, configurable: true, enumerable: true });
  }
  return file;
}

/** A `File` that takes the plugin's arguments as well as the standard ones. It reads whatever is at its URL. */
export function fileConstructor(device: Device): unknown {
  const StandardFile = globalThis.File;
  const { shelf } = device.context;
  function File(name?: unknown, localURL?: string, type?: string, lastModified?: number, size = 0): File {
    if (typeof name === "object" && name !== null) return Reflect.construct(StandardFile, arguments);
    const read = (at: number, into: Uint8Array) => {
      const { system, path } = parseDeviceUrl(`${file.localURL}`, shelf.key.origin);
      into.set(device.existing(system).read(path, at, into.length));
    };
    const make = (parts: BlobPart[]) => new StandardFile(parts, `${name ?? ""}`, { type: type ?? "", lastModified });
    const file = withPluginFields(lazyBlob(make, { name: `${name}`, read, start: 0, end: size }), localURL ?? null) as
      & File
      & { localURL: string | null };
    return file;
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
