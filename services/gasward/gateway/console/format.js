import { preference, present } from "./state.js";

export const HOUR = 3600;
export const DAY = 86400;
export const NOTHING = "–";
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WHOLE = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
const FOUR_DIGITS = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 4 });

export const seconds = (time) => (typeof time === "number" ? time : Date.parse(time) / 1000);
export const iso = (time) => new Date(seconds(time) * 1000).toISOString();
export const usesUtc = () => preference("zone") === "utc";
export const zone = () => (usesUtc() ? "UTC" : "local");

// The time as the chosen zone's clocks show it, written YYYY-MM-DDTHH:MM:SS.
export function onTheClock(time) {
  const moment = new Date(seconds(time) * 1000);
  const aheadMs = usesUtc() ? 0 : -60000 * moment.getTimezoneOffset();
  return new Date(moment.getTime() + aheadMs).toISOString().slice(0, 19);
}

export const fromTheClock = (text) => Date.parse(usesUtc() ? `${text}Z` : text) / 1000;

export function day(time) {
  const [year, month, date] = onTheClock(time).slice(0, 10).split("-");
  return `${Number(date)} ${MONTHS[month - 1]} ${year}`;
}

export const clock = (time) => onTheClock(time).slice(11, 16);
export const moment = (time) => `${day(time)} ${clock(time)}`;

export function span(length) {
  if (length < 90) return `${Math.round(length)} s`;
  if (length < 90 * 60) return `${Math.round(length / 60)} min`;
  if (length < 2 * DAY) return `${Math.round(length / HOUR)} h`;
  if (length < 730 * DAY) return `${Math.round(length / DAY)} days`;
  return `${(length / DAY / 365.25).toFixed(1)} years`;
}

export function relative(time, from = present()) {
  const ahead = seconds(time) - from;
  if (Math.abs(ahead) < 45) return "now";
  return ahead > 0 ? `in ${span(ahead)}` : `${span(-ahead)} ago`;
}

export function figure(value) {
  if (value == null) return NOTHING;
  return (Math.abs(value) >= 1000 ? WHOLE : FOUR_DIGITS).format(value);
}

export const hours = (value) => (value == null ? NOTHING : `${WHOLE.format(value)} h`);
export const percent = (share, digits = 1) => (share == null ? NOTHING : `${(100 * share).toFixed(digits)} %`);
export const sentence = (name) => name.replace(/[_-]/g, " ").replace(/^./, (first) => first.toUpperCase());
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
