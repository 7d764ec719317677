import { get } from "../api.js";
import { day, hours, moment, percent } from "../format.js";
import { html } from "../html.js";
import { AdvisoryList } from "../parts/advisory.js";
import { Empty, Export, Pager, Search, Table, Tabs } from "../parts/listing.js";
import { Flag, UnitName } from "../parts/marks.js";

const GAP_COLUMNS = [["Unit", "name"], ["What", "tight"], ["Why"], ["Since", "number"]];
const WHEN_EMPTY = {
  "at-risk": "No unit is likely to fail before its overhaul.",
  "missing-data": "No data is missing.",
};

const load = async (query) => ({ ...(await get("console/planner", query)), view: query.view });

const gapCells = (gap) => [html`<${UnitName} unit=${gap.unit} />`, gap.what, gap.reason, gap.since && moment(gap.since)];

function risk({ risk_above: above, rul_hours: life, work_at: workAt, hours_to_work: wait }) {
  return html`<${Flag} severity=${above >= 0.5 ? "critical" : "warning"}>Over ${percent(above, 0)} likely to fail first.<//>${" "}
    The work is set for ${day(workAt)}, ${hours(wait)} away; its life is ${hours(life.p05)} to ${hours(life.p95)}, most likely ${hours(life.p50)}.`;
}

function Queue({ view, items }) {
  if (!items.length) return html`<${Empty}>${WHEN_EMPTY[view] ?? "No work is advised."}<//>`;
  if (view === "missing-data") return html`<${Table} columns=${GAP_COLUMNS} rows=${items} cells=${gapCells} />`;
  return html`<${AdvisoryList} advisories=${items} remark=${view === "at-risk" && risk} />`;
}

function View({ data: { items, total, counts, view } }) {
  const tabs = [
    ["", "By due date", counts.open],
    ["priority", "By priority"],
    ["at-risk", "May fail first", counts["at-risk"]],
    ["missing-data", "Missing data", counts["missing-data"]],
  ];
  return html`
    <div class="bar">
      <h1>Planner</h1>
      <${Tabs} tabs=${tabs} />
      <${Search} hint="Unit, action or work order" />
      <${Export} path="console/planner" />
    </div>
    <${Queue} view=${view} items=${items} />
    <${Pager} total=${total} />
  `;
}

export default { name: "planner", title: "Planner", load, View };
