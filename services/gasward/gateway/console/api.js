// Paths are relative, so the console also works under a reverse proxy's prefix.
import { queryText } from "./route.js";
import { state, update } from "./state.js";

const PATIENCE_MS = 15000;
const DOWNLOAD_PATIENCE_MS = 180000;

export class Refusal extends Error {}

// A token is sent as a header and never as a cookie, so no other site's page can use it.
const token = () => sessionStorage.getItem("gasward.token") ?? localStorage.getItem("gasward.token");

export function forgetToken() {
  for (const store of [sessionStorage, localStorage]) store.removeItem("gasward.token");
}

export function keepToken(secret, acrossRestarts) {
  forgetToken();
  (acrossRestarts ? localStorage : sessionStorage).setItem("gasward.token", secret);
}

async function call(path, options = {}, patienceMs = PATIENCE_MS) {
  const headers = { ...options.headers, ...(token() && { Authorization: `Bearer ${token()}` }) };
  const response = await fetch(path, { ...options, headers, redirect: "manual", signal: AbortSignal.timeout(patienceMs) });
  const isOurs = response.headers.get("Content-Type")?.startsWith("application/json");
  state.signedOut = response.type === "opaqueredirect" || (!isOurs && [401, 403].includes(response.status));
  if (response.ok) return response;
  // An answer that is not ours comes from a proxy, which has lost the gateway or the user's sign-on.
  const { error, ...waysIn } = await response.json();
  if (response.status === 401) update({ needsToken: true, session: null, waysIn });
  throw new Refusal(error);
}

export async function get(path, query = {}, patienceMs = PATIENCE_MS) {
  return (await call(`api/${path}?${queryText(query)}`, {}, patienceMs)).json();
}

export async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  return (await call(`api/${path}`, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

export async function download(path, query) {
  const response = await call(`api/${path}?${queryText({ ...query, format: "csv" })}`, {}, DOWNLOAD_PATIENCE_MS);
  const anchor = document.createElement("a");
  anchor.href = URL.createObjectURL(await response.blob());
  anchor.download = response.headers.get("Content-Disposition").match(/"(.+)"/)[1];
  anchor.click();
  URL.revokeObjectURL(anchor.href);
}

export const explain = (error) => (error instanceof Refusal ? error.message : "The gateway did not answer.");
