// What the page asks about databases.
import { HttpError } from "../../webdav/mod.ts";
import type { Download, Endpoints, Query } from "../endpoints.ts";
import { serveLongPart } from "../long_parts.ts";
import { wholeNumber } from "../paging.ts";
import type { ShownStore } from "../shown_store.ts";
import type { OpenRecord } from "./answers.ts";
import { clearRecords, deleteRecord, editRecord } from "./changes.ts";
import { database, deleteDatabase } from "./databases.ts";
import { previewOfRecord, records } from "./listing.ts";
import { recordAt, storeAt, versionOf } from "./places.ts";
import { keyText } from "./previews.ts";
import { Recent } from "./recent.ts";
import { readValue } from "./stored_value.ts";
import { toTyped } from "./typed_values.ts";
import { searchValues } from "./value_search.ts";
import { ValueTree } from "./value_tree.ts";

const NODES_AT_ONCE = 100;

/** By their versions, so that the page can go on opening a value that an app has replaced meanwhile. */
const trees = new Recent<ValueTree>(3);

/** @throws {HttpError} If the query names another version than the stored one. */
function storedRecord(shown: ShownStore, query: URLSearchParams) {
  const open = storeAt(shown, query);
  const record = recordAt(open, query);
  const version = versionOf(record);
  if ((query.get("version") ?? version) !== version) throw new HttpError(409, "The record has just been changed");
  return { bottle: open.batch.bottle, record, version };
}

function treeOf(shown: ShownStore, query: URLSearchParams): ValueTree {
  const known = trees.get(shown, query.get("version") ?? "");
  if (known) return known;
  const { bottle, record, version } = storedRecord(shown, query);
  return trees.get(shown, version) ?? trees.set(shown, version, new ValueTree(readValue(bottle, record).value));
}

const record: Query = (shown, query): OpenRecord => {
  const { record, version } = storedRecord(shown, query);
  return { key: keyText(record.key), version, top: treeOf(shown, query).top };
};

const wholeKey: Query = (shown, query) => keyText(storedRecord(shown, query).record.key, Infinity);

const recordPreview: Query = (shown, query) => {
  const { bottle, record } = storedRecord(shown, query);
  return previewOfRecord(bottle, record);
};

const valueParts: Query = (shown, query) => {
  const start = wholeNumber(query.get("start"));
  return treeOf(shown, query).nodesIn(query.get("address") ?? "", start, NODES_AT_ONCE);
};

const typedValue: Query = (shown, query) => toTyped(treeOf(shown, query).valueAt(query.get("address") ?? ""));

const blob: Download = async (shown, query, _signal, request) => {
  const { share } = shown;
  const part = await share.call(() =>
    share.fs.together("read", () => {
      const { bottle, record } = storedRecord(shown, query);
      const standIn = readValue(bottle, record).standIns[Number(query.get("number"))];
      if (!standIn || !("size" in standIn.description)) throw new HttpError(404, "The record has no such Blob");
      return { record, type: standIn.description.type, start: standIn.start, size: standIn.size };
    })
  );
  return await serveLongPart(share.volume, part, request);
};

export const RECORD_ENDPOINTS: Endpoints = {
  queries: { database, records, record, wholeKey, recordPreview, valueParts, typedValue },
  downloads: { blob, searchValues },
  actions: { editRecord, deleteRecord, clearRecords, deleteDatabase },
};
