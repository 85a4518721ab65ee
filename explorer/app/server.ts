// Talking to the server. Every URL is relative, and so has the secret in it.

/** Those that are undefined or false are left out. */
export type Parameters = Record<string, string | number | boolean | undefined>;

/** A refusal, in the server's own words. Its status is 0 if the server has not answered. */
export class ServerError extends Error {
  constructor(readonly status: number, message: string) {
    super(message);
  }
}

export function unanswered(): ServerError {
  return new ServerError(0, "The server does not answer. It has been stopped or suspended.");
}

/** A stored name as a parameter. JSON can carry a lone surrogate through a URL. */
export const asName = (name: string | undefined): string | undefined => JSON.stringify(name);

export function apiUrl(endpoint: string, parameters: Parameters = {}): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== false);
  return `api/${endpoint}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/** @throws {ServerError} Unless the server answers with success. */
export async function request(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, init).catch((error) => {
    if (error.name === "AbortError") throw error;
    throw unanswered();
  });
  if (!response.ok) throw new ServerError(response.status, (await response.text()).trim());
  return response;
}

export async function ask<T>(query: string, parameters?: Parameters, signal?: AbortSignal): Promise<T> {
  return await (await request(apiUrl(query, parameters), { signal })).json();
}

export async function act<T>(action: string, body: object): Promise<T> {
  return await (await request(`api/${action}`, { method: "POST", body: JSON.stringify(body) })).json();
}
