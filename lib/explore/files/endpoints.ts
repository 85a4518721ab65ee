// What the page asks about files.
import type { Endpoints } from "../endpoints.ts";
import { folder } from "./folders.ts";

export const FILE_ENDPOINTS: Endpoints = { queries: { folder } };
