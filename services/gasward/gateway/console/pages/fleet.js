import { get } from "../api.js";
import { counted, percent, sentence } from "../format.js";
import { html } from "../html.js";
import { Due } from "../parts/advisory.js";
import { Empty, Export, Pager, Search, Table, Tabs } from "../parts/listing.js";
import { Flag, LifeLeft, Status, UnitName, When } from "../parts/marks.js";
import { RecordButton } from "../parts/record.js";
import { Sifting } from "../parts/sifting.js";
import { link, linkWith } from "../route.js";
import { MOST_COMPARED, namesIn, toggled } from "./compare.js";

const KINDS = ["machine", "section", "well", "station", "depot", "store"];
const COLUMNS = [
  ["", "pick"],
  ["Unit", "name", "unit"],
  ["Type", "", "type"],
  ["Station", "", "station"],
  ["Criticality", "", "criticality"],
  ["Status", "", "status"],
  ["Alerts", "", "alerts"],
  ["Advised", "", "due"],
  ["Condition", "", "condition"],
  ["Life left", "number", "life"],
  ["As of", "number", "time"],
  ["", "number"],
];
const ORDERS = [
  ["", "Urgency"],
  ...COLUMNS.flatMap(([title, , order]) => (order ? [[order, title], [`-${order}`, `${title}, reversed`]] : [])),
  ["least-life", "Life left, at worst"],
];

const relink = (query, changes) => linkWith({ offset: query.offset, ...changes });

function Pick({ unit, query }) {
  const picked = namesIn(query.compare);
  const isPicked = picked.includes(unit);
  return html`<input type="checkbox" data-key="x" aria-label="Compare ${unit}" checked=${isPicked} disabled=${!isPicked && picked.length >= MOST_COMPARED}
    onChange=${() => location.replace(relink(query, { compare: toggled(picked, unit) }))} />`;
}

function cells(row, query) {
  const isPlace = ["station", "depot", "store"].includes(row.kind);
  const life = row.status === "failed" ? null : row.rul_hours;
  const alerts = ["critical", "warning"].filter((severity) => row[severity]);
  return [
    isPlace ? null : html`<${Pick} unit=${row.unit} query=${query} />`,
    html`<${UnitName} unit=${row.unit} /> ${row.description && html`<small title=${row.description}>${row.description}</small>`}`,
    row.type ?? row.kind,
    row.station,
    row.criticality === "normal" ? null : sentence(row.criticality),
    isPlace ? null : html`<${Status} status=${row.status} />`,
    alerts.length > 0 && html`${alerts.map((severity) => html`<${Flag} severity=${severity}>${row[severity]} ${severity}<//>`)} ${row.shelved > 0 && html`<small>${row.shelved} shelved</small>`}`,
    row.action && html`${sentence(row.work.join(", "))} <small><${Due} time=${row.due} /></small>`,
    row.health !== null ? `${percent(row.health, 0)} of baseline` : row.efficiency === null ? row.condition && sentence(row.condition) : `${percent(row.efficiency)} efficient`,
    life && html`<${LifeLeft} life=${life} horizon=${row.horizon_hours} />${row.kind === "section" && html`<small>to cleaning</small>`}`,
    row.time && html`<span class="quiet"><${When} time=${row.time} /></span>`,
    html`<${RecordButton} unit=${row.unit} kind=${row.kind} look="plain" />`,
  ];
}

function View({ data: { items, total, counts, choices }, query }) {
  const picked = namesIn(query.compare);
  const all = Object.values(counts).reduce((sum, count) => sum + count, 0);
  const kinds = KINDS.filter((kind) => counts[kind]).map((kind) => [kind, `${sentence(kind)}s`, counts[kind]]);
  return html`
    <div class="bar">
      <h1>Fleet</h1>
      <${Tabs} tabs=${[["", "All", all], ...kinds]} />
      <${Search} hint="Unit, type, station or status" />
      <${Export} path="console/fleet" />
    </div>
    <${Sifting} choices=${choices} orders=${ORDERS} />
    ${items.length ? html`<${Table} look="ranking" columns=${COLUMNS} rows=${items} cells=${(row) => cells(row, query)} rowKey=${(row) => row.unit} />` : html`<${Empty}>No unit has been heard yet.<//>`}
    <${Pager} total=${total} />
    ${picked.length > 0 && html`<p class="bar panel comparing">
      <a class="button" href=${link("compare", { units: query.compare })}>Compare ${counted(picked.length, "unit")}</a>
      <a href=${relink(query, { compare: "" })}>Untick all</a>
    </p>`}
  `;
}

export default { name: "fleet", title: "Fleet", load: (query) => get("console/fleet", query), View };
