// Checks a store against the rules of its format.
export { check } from "./check.ts";
