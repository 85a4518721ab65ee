// Checks a store against the rules of its format.
export { check, checkAsync } from "./check.ts";
