import { get } from "../api.js";
import { hours, percent, sentence } from "../format.js";
import { html } from "../html.js";
import { Due } from "../parts/advisory.js";
import { Empty, Export, Pager, Search, Table, Tabs } from "../parts/listing.js";
import { Flag, Status, UnitName, When, lifeRange } from "../parts/marks.js";

const KINDS = ["machine", "section", "station", "depot"];
const COLUMNS = [["Unit", "name"], ["Type"], ["Status"], ["Alerts"], ["Advised"], ["Condition"], ["Life left", "number"], ["90 % range", "range"], ["As of", "number"]];

function cells(row) {
  const isPlace = row.kind === "station" || row.kind === "depot";
  const life = row.status === "failed" ? null : row.rul_hours;
  const alerts = ["critical", "warning"].filter((severity) => row[severity]);
  return [
    html`<${UnitName} unit=${row.unit} /> ${row.description && html`<small title=${row.description}>${row.description}</small>`}`,
    html`${row.type ?? row.kind} ${row.station && html`<small>at ${row.station}</small>`}`,
    isPlace ? null : html`<${Status} status=${row.status} />`,
    alerts.map((severity) => html`<${Flag} severity=${severity}>${row[severity]} ${severity}<//>`),
    row.action && html`${sentence(row.action)} <small><${Due} time=${row.due} /></small>`,
    row.efficiency === null ? row.condition : `${percent(row.efficiency)} efficient`,
    life && html`${hours(life.p50)}${row.kind === "section" && html`<small>to cleaning</small>`}`,
    life && lifeRange(life),
    row.time && html`<span class="quiet"><${When} time=${row.time} /></span>`,
  ];
}

function View({ data: { items, total, counts } }) {
  const all = Object.values(counts).reduce((sum, count) => sum + count, 0);
  const kinds = KINDS.filter((kind) => counts[kind]).map((kind) => [kind, `${sentence(kind)}s`, counts[kind]]);
  return html`
    <div class="bar">
      <h1>Fleet</h1>
      <${Tabs} tabs=${[["", "All", all], ...kinds]} />
      <${Search} hint="Unit, type, station or status" />
      <${Export} path="console/fleet" />
    </div>
    ${items.length ? html`<${Table} look="ranking" columns=${COLUMNS} rows=${items} cells=${cells} rowKey=${(row) => row.unit} />` : html`<${Empty}>No unit has been heard yet.<//>`}
    <${Pager} total=${total} />
  `;
}

export default { name: "fleet", title: "Fleet", load: (query) => get("console/fleet", query), View };
