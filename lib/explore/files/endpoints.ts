// What the page asks about files. To make, rename, delete and upload them, it uses WebDAV.
import { Buffer } from "node:buffer";
import { etagOf } from "../../api/url/mod.ts";
import { isLinkMode, lockOn } from "../../files/mod.ts";
import { typeOfName } from "../../web/mod.ts";
import { etagFor, HttpError, namesIn, toHttpError } from "../../webdav/mod.ts";
import type { Action, Endpoints, Query } from "../endpoints.ts";
import { textIn } from "../parameters.ts";
import type { FileDetails, Occupant } from "./answers.ts";
import { folder } from "./folders.ts";
import { placeAt, rowOf } from "./places.ts";

const MAX_PATHS = 1000;

const file: Query = (store, query): FileDetails => {
  const { files, path } = placeAt(store, query.get("path") ?? "", "file");
  const inode = files.find(path);
  return {
    ...rowOf(files.volume, inode.name, inode),
    type: typeOfName(inode.name),
    etag: etagOf(inode),
    lockedBy: lockOn(files.volume, inode),
  };
};

/** Replaces the version of a file that has an ETag. Unlike a PUT it keeps the mode, which its user has been shown. */
const saveFile: Action = async (store, body) => {
  const { share } = store;
  const [where, etag, base64] = ["path", "etag", "base64"].map((field) => textIn(body, field));
  const bytes = Buffer.from(base64, "base64");
  if (bytes.toString("base64") !== base64) throw new HttpError(400, "base64 is not in Base64");
  const check = () => {
    const { files, path } = placeAt(store, where, "file");
    const inode = files.find(path);
    if (isLinkMode(inode.mode)) throw new HttpError(409, "A link cannot be edited");
    if (etagOf(inode) !== etag) throw new HttpError(412, "It has changed");
    return { files, path, mode: inode.mode };
  };
  const { files, path, mode } = await share.call(check);
  const draft = await share.call(files.draft(path, { mode: "exclusive", keep: false }, check));
  try {
    await share.call(() => draft.expect(0, bytes.length));
    await share.call(() => draft.write(0, bytes));
    await share.call(draft.publish(undefined, check, mode));
  } finally {
    await share.call(() => draft.discard());
  }
};

/** What is at each of some paths, for an upload to ask its one question. */
const occupants: Action = async ({ share }, { paths }): Promise<Occupant[]> => {
  if (!Array.isArray(paths) || paths.length > MAX_PATHS) {
    throw new HttpError(400, `paths must be a list of at most ${MAX_PATHS}`);
  }
  return await share.call(() =>
    paths.map((path) => {
      try {
        const stat = share.follow(namesIn(`${path}`))?.stat;
        return stat ? { isFolder: stat.directory, etag: etagFor(stat) } : null;
      } catch (error) {
        // Nothing has a name that is not allowed. Its upload is refused, with the reason.
        if (toHttpError(error).status === 400) return null;
        throw error;
      }
    })
  );
};

export const FILE_ENDPOINTS: Endpoints = { queries: { file }, downloads: { folder }, actions: { saveFile, occupants } };
