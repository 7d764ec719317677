import { get } from "../api.js";
import { figure, percent } from "../format.js";
import { html } from "../html.js";
import { alertTitle } from "../parts/alert.js";
import { Chart } from "../parts/chart.js";
import { Table, Tabs } from "../parts/listing.js";
import { Facts, Flag, UnitName } from "../parts/marks.js";
import { isReplay } from "../state.js";

const SPANS = [[8, "8 hours"], [24, "24 hours"], [168, "7 days"], [720, "30 days"]];
const COLUMNS = [["Unit", "name"], ["Alert"], ["Times", "number"], ["Share of all", "number"]];

async function load(query) {
  const hours = query.hours ?? (isReplay() ? 720 : 24);
  return { ...(await get("console/load", { hours })), hours };
}

function View({ data }) {
  const { counts, total, offenders, flood_above: floodAbove, period_seconds: period } = data;
  const average = total / counts.length;
  const facts = [
    ["Alerts", figure(total)],
    ["Average in 10 minutes", html`<${Flag} severity=${average > 1 && "warning"}>${average.toFixed(2)}<//> <small>about 1 is manageable</small>`],
    ["Most in 10 minutes", figure(data.peak)],
    ["Periods in flood", html`<${Flag} severity=${data.floods > 0 && "warning"}>${figure(data.floods)}<//> <small>of ${figure(counts.length)}</small>`],
  ];
  const limits = [{ value: 1, label: "manageable 1" }, { value: floodAbove, label: `flood ${floodAbove}`, severity: "warning" }];
  const cells = ({ unit, rule, signal, count }) => [
    html`<${UnitName} unit=${unit} />`,
    alertTitle({ rule, signal }),
    figure(count),
    percent(count / total, 0),
  ];
  return html`
    <div class="bar"><h1>Alarm load</h1><${Tabs} name="hours" tabs=${SPANS} chosen=${data.hours} /></div>
    <div class="stack">
      <section class="panel padded"><${Facts} facts=${facts} /></section>
      <${Chart} title="New alerts in each 10 minutes" source=${data} bars from=${0} height=${240} limits=${limits} values=${counts}
        time=${counts.map((_, index) => data.from + index * period)} range=${[data.from, data.from + counts.length * period]} />
    </div>
    ${offenders.length > 0 && html`
      <div class="bar later"><h2>Worst offenders</h2></div>
      <${Table} columns=${COLUMNS} rows=${offenders} cells=${cells} />`}
  `;
}

export default { name: "load", title: "Alarm load", load, View };
