// What happened to a unit, newest first: its events, and the alerts and advisories that have closed.
import { notify, send } from "../actions.js";
import { moment, seconds, sentence } from "../format.js";
import { html } from "../html.js";
import { Field, ask } from "../parts/dialog.js";
import { formOf } from "../parts/event-forms.js";
import { FINAL_KINDS, eventTitle, eventWords, when } from "../parts/event-words.js";
import { Evidence } from "../parts/evidence.js";
import { Table } from "../parts/listing.js";
import { correct } from "../parts/record.js";
import { linkWith } from "../route.js";
import { may } from "../state.js";

const COLUMNS = [["When", "tight"], ["What", "tight"], ["Details"], ["", "number"]];
const ROWS_SHOWN = 12;
// An acknowledgement is taken back on its alert.
const HANDLING = ["acknowledgement", ...FINAL_KINDS];

export function UnitPast({ data, query }) {
  const { events } = data.history;
  const rows = [
    ...events.map((event) => eventRow({ ...event, unit: data.unit }, data.terms, may("recording") && !HANDLING.includes(event.kind))),
    ...data.past_advisories.filter(({ id }) => !data.declined.some((each) => each.id === id)).map((advisory) => ({
      ...advisory,
      what: `Advised ${advisory.action}`,
      details: html`${advisory.reason}${advisory.work_order && ` Work order ${advisory.work_order}.`}<${Evidence} of=${advisory} figures=${advisory.evidence} />`,
    })),
    ...data.past_alerts.map((alert) => ({ ...alert, what: `${sentence(alert.rule)} alert`, details: html`${alert.reason} <small>It began on ${moment(alert.since)}.</small>` })),
  ];
  const latest = rows.toSorted((a, b) => seconds(b.time) - seconds(a.time)).slice(0, query.events || rows.some(({ id }) => id === query.at) ? undefined : ROWS_SHOWN);
  return rows.length > 0 && html`
    <div class="bar later">
      <h2>Latest events</h2>
      ${latest.length < rows.length && html`<a href=${linkWith({ events: "all" })}>Show all ${rows.length}</a>`}
    </div>
    <${Table} columns=${COLUMNS} rows=${latest} rowKey=${({ id }) => id} cells=${(row) => [when(row), row.what, row.details, row.undo]} />`;
}

function eventRow(event, terms, isUndoable) {
  const { unit, id, time, time_precision } = event;
  const what = eventTitle(event);
  const undo = isUndoable && html`${formOf(event) && html`<button class="plain" onClick=${() => correct(unit, event)}>Correct</button>`}<button class="plain" onClick=${() => takeBack(event, what)}>Take back</button>`;
  return { id, time, time_precision, what, details: eventWords(event, terms), undo };
}

export function takeBack(event, what) {
  ask({
    title: `Take back this event of ${event.unit}?`,
    intro: `${what}, ${when(event)}. The unit is judged as if it had never been entered, and what it closed opens again.`,
    body: () => html`<${Field} label="Reason" name="note" maxlength="1000" required />`,
    verb: "Take back",
    submit: async ({ note }, id) => {
      await send([event], () => ({ kind: "retraction", id, retracts: event.id, note }));
      notify("Sent. If the engine refuses it, System says why.");
    },
  });
}
