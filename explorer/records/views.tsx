// The views of records, caches and localStorage.
import type { Views } from "../app/route.ts";

export const RECORD_VIEWS: Views = {};
