// The Jest preset: `preset: "@originfs/originfs"`. It exists only in the npm package.
export { preset as default } from "./preset.ts";
