// The formats that bring in libraries, which only those who use them should have to load.

export const loadGzip = (): Promise<typeof import("./gzip.ts")> => import("./gzip.ts");
export const loadTar = (): Promise<typeof import("./tar.ts")> => import("./tar.ts");
export const loadProfile = (): Promise<typeof import("./chromium_profile.ts")> => import("./chromium_profile.ts");
