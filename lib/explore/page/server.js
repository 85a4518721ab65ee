// Talking to the server. Every URL is relative, and so has the secret in it.

export const encodePath = (names) => names.map(encodeURIComponent).join("/");
export const fileUrl = (names) => `files/${encodePath(names)}`;

/** A refusal becomes an Error with the server's own words. */
export async function request(url, init) {
  const response = await fetch(url, init).catch(() => {
    throw new Error("The server does not answer. Is originfs explore still running?");
  });
  if (!response.ok) throw Object.assign(new Error((await response.text()).trim()), { status: response.status });
  return response;
}

export async function ask(query, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return (await request(`api/${query}?${new URLSearchParams(given)}`)).json();
}
