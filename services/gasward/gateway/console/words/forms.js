// How each kind of figure is written. `scope` holds the unit's `terms`, and the `signal` in question.
import { day, figure, hours as wholeHours, moment, sentence, span } from "../format.js";

const THREE_DIGITS = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 3 });
const SIGNALS = new Map([
  ["k_eta", "Compressor efficiency against its baseline"],
  ["k_head", "Compressor head against its baseline"],
  ["k_fuel", "Turbine efficiency against its baseline"],
  ["k_fuel_washed", "Turbine efficiency if it were washed"],
  ["waste_per_hour", "Money wasted an hour"],
  ["polytropic_efficiency", "Polytropic efficiency"],
]);

// What is drawn elsewhere, or is only for programs.
export const unlisted = Symbol("unlisted");
// Its fields have words of their own.
export const group = Symbol("group");
// Its keys are names from the fleet file, and each value has this form.
export const byName = (form) => ({ each: form });

export const text = (value) => String(value);
export const words = (value) => sentence(String(value));
export const number = (value) => figure(value);
export const yesNo = (value) => (value ? "Yes" : "No");
export const time = (value) => moment(value);
export const date = (value) => day(value);
export const duration = (value) => span(value);
export const hours = (value) => (Math.abs(value) < 10 ? `${figure(value)} h` : wholeHours(value));
export const measured = (unit) => (value) => `${figure(value)} ${unit}`;
export const place = (km) => `km ${figure(km)}`;
export const oneOf = (meanings) => (value) => (Object.hasOwn(meanings, value) ? meanings[value] : words(value));

// Near 100 %, the digits that count are those of what is lacking.
export function share(value) {
  const lacking = 1 - value;
  if (lacking > 0 && lacking < 0.01) return `${(100 * value).toFixed(Math.min(7, Math.ceil(-Math.log10(lacking)) - 1))} %`;
  return `${THREE_DIGITS.format(100 * value)} %`;
}

export const change = (value) => `${value > 0 ? "+" : ""}${THREE_DIGITS.format(100 * value)} %`;
export const points = (value) => `${THREE_DIGITS.format(100 * value)} points`;

export function money(value, { terms }) {
  const sum = Math.abs(value) >= 100 ? figure(Math.round(value)) : THREE_DIGITS.format(value);
  return terms?.currency ? `${sum} ${terms.currency}` : sum;
}

export const moneyPer = (period) => (value, scope) => `${money(value, scope)} ${period}`;
export const signalName = (name) => SIGNALS.get(name) ?? name;
export const reading = (value, { terms, signal }) => `${figure(value)} ${(Object.hasOwn(terms?.units ?? {}, signal) && terms.units[signal]) || ""}`.trim();
export const quantity = (value, { figures }) => `${figure(value)}${figures.measure === "m" ? " m" : ""}`;

export function condition(state, { terms }) {
  const names = terms?.states ?? [];
  return names.length && state <= names.length ? sentence(names[state] ?? "failed") : `State ${state}`;
}

export const forecastMethod = oneOf({
  age: "Its age alone",
  state: "Its condition",
  health: "Its signals, against past failures",
  "wear-trend": "The trend of its wear",
  "wear-curve": "Its wear, against the fleet's",
  "wear-limit": "Its wear, which is at the limit",
  "efficiency-trend": "The fall in its efficiency",
  failed: "Its failure",
});

export const strategy = oneOf({
  A: "Overhaul by the calendar (A)",
  B: "Overhaul at a fixed age (B)",
  C: "Overhaul at a fixed age, with repairs between (C)",
  D: "Overhaul by condition (D)",
  E: "Overhaul by risk (E)",
  F: "Run to failure (F)",
  "long-run": "Overhaul by risk, at the long-run cost",
  hours: "Overhaul by running hours",
  "hours+inspection": "Overhaul by running hours, with inspections",
  inspection: "Overhaul when an inspection finds a defect",
});

export const rule = (name) => (/^strategy-[a-f]$/.test(name) ? strategy(name.at(-1).toUpperCase()) : RULES(name));

const RULES = oneOf({
  "cleaning-floor": "Efficiency below its floor",
  "cleaning-economic": "Fouling costs more than a cleaning",
  "cleaning-poor": "A poor cleaning",
  defect: "A defect in the wall",
  "defect-inspection": "The wall is due for an inspection pig",
  "defect-run": "A run that does not fit the earlier ones",
  deviation: "An early warning",
  failure: "A failure",
  "pipe-stock": "Low stock of pipe",
  programme: "The approved programme",
  sensor: "A doubtful instrument",
  "station-order": "The station's order of overhauls",
  "station-service": "A service of a unit that sends nothing",
  stock: "Low stock",
  "stock-count": "Unknown stock",
  "stop-trend": "More frequent stops",
  "store-books": "Books that cannot be right",
  "store-inventory": "A loss or metering error",
  "store-season": "A plan that falls short",
  "store-survey": "An overdue survey",
  "store-wells": "Wells that are low together",
  wash: "Fuel lost to fouling",
  "well-readings": "Readings that give no health",
  "well-treatment": "A well that has lost its deliverability",
});
