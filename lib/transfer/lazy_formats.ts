// The formats that bring in libraries, which only those who use them should have to load.

export const loadGzip = (): Promise<typeof import("./tar/gzip.ts")> => import("./tar/gzip.ts");
export const loadTar = (): Promise<typeof import("./tar/tar.ts")> => import("./tar/tar.ts");
export const loadProfile = (): Promise<typeof import("./chromium/profile.ts")> => import("./chromium/profile.ts");
