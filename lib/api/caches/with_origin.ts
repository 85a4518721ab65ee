// Where a response has come from.

/** Gives a response, and its clones, what a constructor cannot. */
export function withOrigin(
  response: Response,
  { url, type, redirected }: Pick<Response, "url" | "redirected"> & { type: string },
): Response {
  const clone = () => withOrigin(Object.getPrototypeOf(response).clone.call(response), response as never);
  return Object.defineProperties(response, {
    url: { value: url },
    type: { value: type },
    redirected: { value: redirected },
    clone: { value: clone },
  });
}
