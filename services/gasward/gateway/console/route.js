// The address holds the page, its search and its tab, so that each can be linked to.
import { state } from "./state.js";

export function readRoute() {
  const [page, query] = location.hash.replace(/^#\/?/, "").split("?");
  return { page: page || "alerts", query: Object.fromEntries(new URLSearchParams(query)) };
}

export function queryText(query) {
  return String(new URLSearchParams(Object.entries(query).filter(([, value]) => value)));
}

export function link(page, query = {}) {
  const text = queryText(query);
  return `#/${page}${text && "?"}${text}`;
}

// This page with other choices, from its first row unless `offset` is among them.
export const linkWith = (changes) => link(state.route.page, { ...state.route.query, offset: "", ...changes });

export const unitLink = (unit, hours) => link("unit", { unit, hours });
