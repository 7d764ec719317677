// The dated programme as the gateway has published it, and its approval.
import { notify, reportFailure } from "../actions.js";
import { get, post } from "../api.js";
import { DAY, NOTHING, counted, day, figure, moment, percent, seconds, usesUtc } from "../format.js";
import { html } from "../html.js";
import { ask } from "../parts/dialog.js";
import { Gantt } from "../parts/gantt.js";
import { Empty, PAGE_ROWS, Pager, Search, Table, Tabs } from "../parts/listing.js";
import { Flag, UnitName } from "../parts/marks.js";
import { may, preference, state } from "../state.js";
import { money } from "../words/forms.js";

const WEIGHED = [["Best date", "number"], ["Cost", "number"], ["Fails first", "number"], ["Why"]];
const DATED_COLUMNS = [["Unit", "name"], ["State", "tight"], ["Start", "number"], ["End", "number"], ...WEIGHED];
const YEAR_COLUMNS = [["Year from", "name"], ["Overhauls to expect", "number"], ["Their price", "number"], ["Crew days", "number"], ["Budget", "number"], ["Taken by the programme", "number"]];
const STATES = { planned: "Approved", fixed: "Fixed", begun: "Under way" };
const [MOST_CONFLICTS, MOST_CONFLICTS_ASKED] = [10, 3];

const reload = () => dispatchEvent(new Event("gasward:reload"));
const drawUp = () => post("v1/programme/draw-up", {}).then(reload, reportFailure);
const dayOrNothing = (time) => (time ? day(time) : NOTHING);

function Conflicts({ conflicts, most }) {
  return html`
    ${conflicts.slice(0, most).map(({ reason }) => html`<p><${Flag} severity="warning">${reason}<//></p>`)}
    ${conflicts.length > most && html`<details><summary>${figure(conflicts.length - most)} more that cannot be met</summary><ul>${conflicts.slice(most).map(({ reason }) => html`<li>${reason}</li>`)}</ul></details>`}`;
}

function approve({ id, unsent, programme: { jobs, conflicts } }) {
  const dropped = unsent.length - jobs.filter(({ unit, start }) => start && unsent.includes(unit)).length;
  ask({
    title: "Approve this programme",
    body: () => html`
      <p>${counted(unsent.length - dropped, "overhaul")} will get a date, and go to the CMMS with it. Where none is advised yet, an advisory opens.</p>
      ${dropped > 0 && html`<p>${counted(dropped, "approved date")} will be taken away, as the work now falls after the horizon or the unit retires.</p>`}
      ${conflicts.length > 0 && html`
        <p class="trouble">It has ${counted(conflicts.length, "demand")} that cannot be met.</p>
        <${Conflicts} conflicts=${conflicts} most=${MOST_CONFLICTS_ASKED} />
        <label class="choice"><input type="checkbox" name="despite" required /> I have read this, and approve it all the same</label>`}`,
    verb: "Approve",
    submit: async ({ despite }) => {
      const by = state.session.name ?? (preference("name") || null);
      const { posted } = await post("v1/programme/approve", { id, by, despite_conflicts: Boolean(despite) }).finally(reload);
      notify(posted ? `Approved. ${counted(posted, "date")} sent.` : "It was approved already.");
    },
  });
}

function standing({ approved, approved_by: by, unsent, programme }) {
  if (approved) return `Approved by ${by} on ${moment(approved)}.${unsent.length ? ` ${counted(unsent.length, "date")} not yet taken up by the engine.` : ""}`;
  if (unsent.length) return `Not approved: ${counted(unsent.length, "date")} new or moved.`;
  return programme.jobs.some(({ status }) => status === "planned") ? "Its dates are those that were approved before." : "It has no date to approve.";
}

function Summary({ data, sum }) {
  const { cost, gap, method, conflicts, what_if: whatIf, notes, slots, timezone } = data.programme;
  const shownZone = usesUtc() ? "UTC" : Intl.DateTimeFormat().resolvedOptions().timeZone;
  const fact = (label, value) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`;
  return html`<section class="panel padded programme-summary">
    <dl class="facts">
      ${fact("Horizon", `${day(slots[0].start)} to ${day(slots.at(-1).end)}`)}
      ${fact("Cost over each unit's best date", sum(cost))}
      ${fact("The best is cheaper by at most", percent(gap, 2))}
      ${fact("Drawn up", moment(data.drawn_up))}
    </dl>
    <p role="status"><strong>${standing(data)}</strong></p>
    ${data.is_outdated && html`<p class="trouble">The fleet has changed since it was drawn up.</p>`}
    ${method === "fallback" && html`<p class="trouble">The solver ran out of time, so the most urgent jobs were placed first.</p>`}
    <${Conflicts} conflicts=${conflicts} most=${MOST_CONFLICTS} />
    ${whatIf.length > 0 && html`<p>${whatIf.map(({ reason }) => reason).join(" ")}</p>`}
    ${notes.map((note) => html`<p class="quiet">${note}</p>`)}
    ${timezone !== shownZone && html`<p class="quiet">Sentences count days in the fleet's time zone, ${timezone}. Columns count them in the console's.</p>`}
  </section>`;
}

function Years({ programme: { workload, budgets, start: present }, sum }) {
  // Noon, so that the first of a month stays that in any zone.
  const cells = ({ start, overhauls, spending, crew_days: crewDays }) => {
    const year = budgets.find((each) => each.start === start);
    const limited = year?.budget != null;
    return [day(start === present ? start : seconds(start) + DAY / 2), overhauls.toFixed(1), sum(spending), figure(crewDays), limited ? sum(year.budget) : NOTHING, year ? sum(year.spent) : NOTHING];
  };
  return html`<${Table} columns=${YEAR_COLUMNS} rows=${workload} cells=${cells} />
    <p class="quiet aside">The overhauls to expect include those that a failure forces. Beyond the programme's dates, its limits are not applied.</p>`;
}

function Lists({ data, query, sum }) {
  const { jobs, left_out: leftOut, slots } = data.programme;
  const [unsent, words] = [new Set(data.unsent), (query.q ?? "").toLowerCase().split(/\s+/)];
  const sought = (rows) => rows.filter(({ unit, station }) => words.every((word) => `${unit} ${station ?? ""}`.toLowerCase().includes(word)));
  const name = ({ unit }) => html`<${UnitName} unit=${unit} />`;
  const weighed = (job) => [dayOrNothing(job.best), sum(job.cost), percent(job.risk), job.reason];
  const lists = {
    "": {
      title: "Dates",
      rows: sought(jobs.filter(({ slot }) => slot !== null)),
      columns: DATED_COLUMNS,
      cells: (job) => [name(job), unsent.has(job.unit) ? "Proposed" : STATES[job.status], day(job.start), day(job.end), ...weighed(job)],
      none: "No overhaul falls within the horizon.",
    },
    after: {
      title: "After the horizon",
      rows: sought(jobs.filter(({ slot }) => slot === null)).toSorted((a, b) => b.cost - a.cost),
      columns: [["Unit", "name"], ...WEIGHED],
      cells: (job) => [name(job), ...weighed(job)],
      none: "No overhaul is left until after the horizon.",
    },
    "left-out": { title: "Left out", rows: sought(leftOut), columns: [["Unit", "name"], ["Why"]], cells: (each) => [name(each), each.reason], none: "Every machine is in the programme." },
  };
  const view = query.view === "years" || Object.hasOwn(lists, query.view ?? "") ? (query.view ?? "") : "";
  const tabs = [...Object.entries(lists).map(([value, { title, rows }]) => [value, title, rows.length]), ["years", "Coming years"]];
  const bar = html`<div class="bar"><${Tabs} tabs=${tabs} chosen=${view} /><${Search} hint="Unit or station" /></div>`;
  if (view === "years") return html`${bar}<${Years} programme=${data.programme} sum=${sum} />`;
  const [{ rows, columns, cells, none }, offset] = [lists[view], Number(query.offset ?? 0)];
  const shown = rows.slice(offset, offset + PAGE_ROWS);
  return html`${bar}
    ${!view && shown.length > 0 && html`<${Gantt} jobs=${shown} slots=${slots} unsent=${unsent} />`}
    ${shown.length ? html`<${Table} columns=${columns} rows=${shown} cells=${cells} rowKey=${({ unit }) => unit} />` : html`<${Empty}>${none}<//>`}
    <${Pager} total=${rows.length} />`;
}

function View({ data, query }) {
  const { programme, trouble, is_drawing_up: isBusy } = data;
  const sum = (amount) => money(Math.round(amount), { terms: programme });
  const canApprove = programme && !data.approved && !data.is_outdated && data.unsent.length > 0;
  return html`
    <div class="bar">
      <h1>Overhaul programme</h1>
      ${may("planning") && html`
        <button class="last" disabled=${isBusy} onClick=${drawUp}>${isBusy ? "Drawing up…" : programme ? "Draw up again" : "Draw up now"}</button>
        <button class="primary" disabled=${!canApprove} onClick=${() => approve(data)}>Approve</button>`}
    </div>
    ${programme && trouble && html`<p class="trouble" role="alert">${trouble}</p>`}
    ${programme
      ? html`<${Summary} data=${data} sum=${sum} /><${Lists} data=${data} query=${query} sum=${sum} />`
      : html`<p class="empty panel">${trouble ?? (isBusy ? "The programme is being drawn up." : "It will be drawn up once the machines' prognoses have come, and any history has been loaded.")}</p>`}
  `;
}

export default { name: "programme", title: "Programme", refreshMs: 2000, load: () => get("v1/programme"), View };
