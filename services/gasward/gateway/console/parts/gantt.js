// The programme's jobs along its calendar, by station.
import { DAY, day, seconds } from "../format.js";
import { html } from "../html.js";
import { unitLink } from "../route.js";

const MOST_TICKS = 6;
const KEY = [
  ["gantt-work unsent", "Proposed"],
  ["gantt-work", "Approved"],
  ["gantt-work fixed", "Fixed by a planner"],
  ["gantt-work begun", "Under way"],
  ["gantt-best", "Its own best date"],
  ["gantt-closed", "No unit to spare"],
];

function monthStarts(from, until) {
  const first = new Date(from * 1000);
  const starts = [];
  for (let ahead = 1; ; ahead++) {
    const start = Date.UTC(first.getUTCFullYear(), first.getUTCMonth() + ahead) / 1000;
    // A label at the very end would not fit.
    if (start > until - (until - from) / 10) break;
    starts.push(start);
  }
  const every = Math.ceil(starts.length / MOST_TICKS);
  return starts.length ? starts.filter((_, index) => index % every === 0) : [from];
}

export function Gantt({ jobs, slots, unsent }) {
  const [from, until] = [seconds(slots[0].start), seconds(slots.at(-1).end)];
  const share = (time) => 100 * Math.min(1, Math.max(0, (seconds(time) - from) / (until - from)));
  const placed = (start, end = start) => ({ left: `${share(start)}%`, width: `${share(end) - share(start)}%` });
  const months = monthStarts(from, until);
  const monthName = (time) => day(time + DAY / 2).replace(/^\d+ /, "");
  const mostCrews = Math.max(1, ...slots.map((slot) => Math.max(slot.crews_used, slot.crews ?? 0)));
  const line = ({ unit, station, status, start, end, best }) => html`
    <div class="gantt-line" key=${unit}>
      <a class="unit" href=${unitLink(unit)}>${unit}</a>
      <div class="gantt-track">
        ${slots.filter(({ closed }) => closed.includes(station)).map((slot) => html`<i class="gantt-closed" style=${placed(slot.start, slot.end)} />`)}
        ${months.map((time) => html`<i class="gantt-tick" style=${placed(time)} />`)}
        <i class="gantt-work ${unsent.has(unit) ? "unsent" : status}" style=${placed(start, end)} title="${unit}: ${day(start)} to ${day(end)}" />
        ${best && seconds(best) <= until && html`<i class="gantt-best" style=${placed(best)} title="Its own best date: ${day(best)}" />`}
      </div>
    </div>`;
  const load = ({ start, end, crews, crews_used: used }) =>
    used > 0 && html`<i class="gantt-load" style=${{ ...placed(start, end), height: `${(90 * used) / mostCrews}%` }} title="${used} of ${crews ?? "any number of"} crews from ${day(start)}" />`;
  const byStation = [...Map.groupBy(jobs, ({ station }) => station ?? "")].toSorted(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
  return html`<figure class="gantt panel" aria-label="Overhauls by station">
    <div class="gantt-line"><span /><div class="gantt-track">${months.map((time) => html`<span class="gantt-tick gantt-month" style=${placed(time)}>${monthName(time)}</span>`)}</div></div>
    ${byStation.map(([station, own]) => [station && html`<div class="gantt-group">${station}</div>`, own.map(line)])}
    <div class="gantt-line"><small>Crews at work, 0 to ${mostCrews}</small><div class="gantt-track">${slots.map(load)}</div></div>
    <figcaption class="gantt-key">${KEY.map(([look, words]) => html`<span><i class=${look} />${words}</span>`)}</figcaption>
  </figure>`;
}
