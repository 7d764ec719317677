// Colour is kept for the abnormal, and always comes with a shape and a word.
import { NOTHING, figure, hours, moment, relative, sentence } from "../format.js";
import { html } from "../html.js";
import { unitLink } from "../route.js";

const SHAPES = { critical: "M5 1h6l4 4v6l-4 4H5l-4-4V5z", warning: "M8 .8 15.8 15H.2z" };
const PRIORITIES = { 1: "emergency", 2: "urgent", 3: "normal", 4: "low" };

export function Mark({ severity, label }) {
  const top = severity === "critical" ? 4 : 5.6;
  return html`<svg class="mark ${severity}" viewBox="0 0 16 16" role="img" aria-label=${label} aria-hidden=${!label}>
    <path d=${SHAPES[severity]} /><path class="sign" d="M8 ${top}v4.4m0 1.4v1.8" />
  </svg>`;
}

export function Flag({ severity, children }) {
  if (!severity) return children;
  return html`<span class="flag ${severity}"><${Mark} severity=${severity} />${children}</span>`;
}

export function Status({ status }) {
  const words = status === "unheard" ? "No data" : sentence(status);
  return html`<${Flag} severity=${status === "failed" && "critical"}>${words}<//>`;
}

export const Priority = ({ value }) => html`<span class="priority p${value}">P${value} ${PRIORITIES[value]}</span>`;

export const UnitName = ({ unit, hours }) => html`<a class="unit" href=${unitLink(unit, hours)} data-key="Enter">${unit}</a>`;

export const When = ({ time, from }) => (time ? html`<time datetime=${time} title=${moment(time)}>${relative(time, from)}</time>` : NOTHING);

export function lifeRange(life) {
  const [low, high] = [life.p05, life.p95].map((value) => figure(Math.round(value)));
  return low === high ? null : `${low} to ${high}`;
}

export function LifeLeft({ life }) {
  if (!life) return html`<span class="quiet">${NOTHING}</span>`;
  return html`${hours(life.p50)} <small>${lifeRange(life)}</small>`;
}

export function Facts({ facts }) {
  const shown = facts.filter(Boolean);
  return html`<dl class="facts">${shown.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}
