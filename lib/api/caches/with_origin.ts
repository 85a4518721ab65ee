// Where a response has come from, and what a page may see and change of it.

type Head = Pick<Response, "status" | "statusText" | "headers">;

/** What opaque responses and redirects do not show. */
const hiddenHeads = new WeakMap<Response, Head>();

function refuseChange(): never {
  throw new TypeError("These headers are immutable");
}

/** No runtime lets a program set the guard: https://fetch.spec.whatwg.org/#concept-headers-guard */
export function makeImmutable(headers: Headers): Headers {
  const refusal = { value: refuseChange, configurable: true };
  return Object.defineProperties(headers, { append: refusal, delete: refusal, set: refusal });
}

/** A response's status and headers as the browser knows them, even if the page may not. */
export function headOf(response: Response): Head {
  return hiddenHeads.get(response) ?? response;
}

/** https://fetch.spec.whatwg.org/#concept-filtered-response-opaque-redirect */
function hideHead(response: Response): void {
  const { status, statusText, headers } = response;
  hiddenHeads.set(response, { status, statusText, headers });
  Object.defineProperties(response, {
    ok: { value: false },
    status: { value: 0 },
    statusText: { value: "" },
    headers: { value: makeImmutable(Reflect.construct(headers.constructor, [])) },
  });
}

/** Gives a response, and its clones, what a constructor cannot. */
export function withOrigin(
  response: Response,
  origin: Pick<Response, "url" | "redirected"> & { type: string },
  guard: "immutable" | "none" = "none",
): Response {
  const { url, type, redirected } = origin;
  const clone = () => withOrigin(Object.getPrototypeOf(response).clone.call(response), origin, guard);
  if (type === "opaque" || type === "opaqueredirect") hideHead(response);
  if (guard === "immutable") makeImmutable(response.headers);
  return Object.defineProperties(response, {
    url: { value: url },
    type: { value: type },
    redirected: { value: redirected },
    clone: { value: clone },
  });
}
