// Who did what at any gateway, newest first.
import { get } from "../api.js";
import { DAY, counted, fromTheClock, iso, moment, onTheClock } from "../format.js";
import { html } from "../html.js";
import { eventSummary, eventTitle, eventWords } from "../parts/event-words.js";
import { Empty, Export, Pager, Search, Table } from "../parts/listing.js";
import { UnitName } from "../parts/marks.js";
import { link, linkWith } from "../route.js";
import { now } from "../state.js";

const COLUMNS = [["When", "tight"], ["Who"], ["Unit"], ["What", "tight"], ["Details"]];
const USUAL_DAYS = 30;
const PROOFS = { token: "by token", proxy: "signed on", gateway: "by the gateway", none: "name not checked" };
const OTHER_ACTIONS = { retry: "Sent again to", dismissal: "Given up for" };

const OF_THE_PROGRAMME = {
  "programme-request": () => "Asked for a new one.",
  "programme-approval": ({ programme, dates, conflicts }) => `Approved ${programme}${conflicts ? ` despite ${counted(conflicts, "conflict")}` : ""}, which sent ${counted(dates, "date")}.`,
};

const dateOf = (time) => onTheClock(time).slice(0, 10);
const datesOf = ({ from, until }) => ({ from: from ?? dateOf(now() - USUAL_DAYS * DAY), until });

// The dates are whole days in the chosen zone.
function asked(query) {
  const { from, until } = datesOf(query);
  return { ...query, from: iso(fromTheClock(`${from}T00:00:00`)), until: until && iso(fromTheClock(`${until}T23:59:59.999`)) };
}

function cells({ time, who, by, proof, unit, action, details, about, undid, terms }) {
  const isEvent = !(action in OTHER_ACTIONS);
  const isBackdated = isEvent && !details.programme && Math.abs(Date.parse(details.time) - Date.parse(time)) > 120000;
  const whenAndWho = [
    html`<time datetime=${time}>${moment(time)}</time>`,
    html`${by} <small>${proof === "none" || by === who ? PROOFS[proof] : `only ${who} is checked`}</small>`,
  ];
  if (action in OF_THE_PROGRAMME) return [...whenAndWho, "", "Programme", OF_THE_PROGRAMME[action](details)];
  return [
    ...whenAndWho,
    html`<${UnitName} unit=${unit} />`,
    isEvent ? eventTitle(details) : `Delivery: ${action}`,
    html`${isEvent ? eventWords({ ...details, by: null, ...(action === "retraction" && { undid }) }, terms) : `${OTHER_ACTIONS[action]} ${details.to}.`}
      ${undid && action !== "retraction" && html`<small>In place of: ${eventSummary(undid, terms)}</small>`}
      ${isBackdated && html`<small>Dated ${moment(details.time)}</small>`}
      ${about && html`<small>It said: ${about.replace(/^.*?It said: /s, "")}</small>`}`,
  ];
}

function DateField({ label, name, value }) {
  const change = ({ target }) => target.checkValidity() && location.replace(linkWith({ [name]: target.value }));
  return html`<label class="span">${label}<input type="date" min="1970-01-02" max="9999-01-01" defaultValue=${value} onChange=${change} /></label>`;
}

function View({ data: { items, total, failure, unwritten }, query }) {
  const { from, until } = datesOf(query);
  return html`
    <div class="bar">
      <h1>Audit</h1>
      <${DateField} label="From" name="from" value=${from} />
      <${DateField} label="to" name="until" value=${until} />
      <${Search} hint="Person, unit, action or words" />
      <${Export} path="console/audit" query=${asked(query)} />
    </div>
    ${failure && html`<p class="trouble" role="alert">The audit trail is not being kept: ${failure}. This gateway holds ${counted(unwritten, "action")} until it can write them.</p>`}
    ${items.length ? html`<${Table} look="audit" columns=${COLUMNS} rows=${items} cells=${cells} rowKey=${({ id }) => id} />` : html`<${Empty}>Nothing was done through a gateway in this time.<//>`}
    <${Pager} total=${total} />
    <p class="quiet aside">This is what was asked for. The engine may still refuse it, and <a href=${link("system")}>System</a> then says why.</p>
  `;
}

export default { name: "audit", title: "Audit", refreshMs: 10000, load: (query) => get("console/audit", asked(query)), View };
