// Templates build DOM nodes, never markup, so text from events always stays text.
import htm from "./vendor/htm.module.js";
import { h } from "./vendor/preact.module.js";

export { Component, render } from "./vendor/preact.module.js";
export const html = htm.bind(h);
