// Requests to the node. Addresses are relative, so the page also works under a proxy's prefix.
import { tell } from "./prompts.js";

const PATIENCE_MS = 40000;

// A token lives only as long as the tab. A sign-in through a provider is a cookie instead, which the page cannot read.
export const hasToken = () => Boolean(sessionStorage.getItem("crest-token"));
export const setToken = (token) => sessionStorage.setItem("crest-token", token.trim());

// A wall display with no keyboard can be given the token in its address, as #token=...
export function takeTokenFromAddress() {
  if (!location.hash.startsWith("#token=")) return;
  setToken(decodeURIComponent(location.hash.slice("#token=".length)));
  history.replaceState(null, "", location.pathname + location.search);
}

export function send(address, options) {
  const token = sessionStorage.getItem("crest-token") ?? "";
  const authorization = /^[!-~]+$/.test(token) ? { Authorization: `Bearer ${token}` } : {};
  return fetch(address, { ...options, headers: { ...options.headers, ...authorization }, cache: "no-store" });
}

const ROLES = ["viewer", "operator", "admin"];
let me = null;
const watchers = [];

// Calls watcher with each later answer to whoAmI.
export const onIdentity = (watcher) => watchers.push(watcher);

// Resolves to {name, role, stations}, or to null if the node does not answer or does not know us.
export async function whoAmI() {
  me = await request("GET", "me").catch(() => null);
  for (const watcher of watchers) watcher(me);
  return me;
}

// These go by the latest answer to whoAmI, which the feed asks for each time that it connects. Before that they are false.
export const may = (role) => ROLES.indexOf(me?.role) >= ROLES.indexOf(role);
export const mayRelease = (station) => may("operator") || Boolean(me?.stations?.includes(station));

// body is a File, or a value to send as JSON. A refusal is thrown, with the node's reason as its message.
export async function request(method, path, body) {
  const options = { method, signal: AbortSignal.timeout(PATIENCE_MS) };
  if (body instanceof File) Object.assign(options, { body, headers: { "Content-Type": "application/octet-stream" } });
  else if (body) Object.assign(options, { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });
  const response = await send(`api/v1/${path}`, options).catch(() => {
    throw new Error("The node did not answer. Check whether the command took effect before you repeat it.");
  });
  if (response.status === 204) return {};
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.message ?? `The node answered ${response.status}.`);
  return answer;
}

// Like request, but it shows a failure to the operator and resolves to null.
export function command(method, path, body) {
  return request(method, path, body).catch((error) => {
    tell(error.message, "error");
    return null;
  });
}

// A browser would drop "." and ".." from a path, so the node takes them after a tab.
const segment = (name) => encodeURIComponent(name.replace(/^\.\.?$/, "\t$&"));
export const robotPath = (name) => `robots/${segment(name)}`;
export const shelfPath = (name) => `shelves/${segment(name)}`;
export const stationPath = (name) => `stations/${segment(name)}`;
