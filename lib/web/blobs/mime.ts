// A file's type, from its name.
import { mimes } from "npm:mrmime@2.0.1";

/** Where Chromium's own table differs from mrmime's, which leaves out `x-` and vendor types. */
const CHROMIUM_TYPES: Record<string, string> = {
  docx: "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
  exe: "application/octet-stream",
  flac: "audio/flac",
  ico: "image/x-icon",
  m4a: "audio/x-m4a",
  pptx: "application/vnd.openxmlformats-officedocument.presentationml.presentation",
  sh: "text/x-sh",
  tar: "application/x-tar",
  ts: "",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  xml: "text/xml",
};

/** The media type for a file's name, or "" if its extension is unknown. */
export function typeOfName(name: string): string {
  const dot = name.lastIndexOf(".");
  const extension = dot < 0 ? "" : name.slice(dot + 1).toLowerCase();
  const table = [CHROMIUM_TYPES, mimes].find((types) => Object.hasOwn(types, extension));
  return table ? table[extension] : "";
}
