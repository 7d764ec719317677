import { day, figure, hours, moment, percent, sentence } from "../format.js";
import { html } from "../html.js";
import { AdvisoryList } from "../parts/advisory.js";
import { AlertList } from "../parts/alert.js";
import { DeviationList, isEarly } from "../parts/deviation.js";
import { efficiencyFacts } from "../parts/efficiency.js";
import { Evidence } from "../parts/evidence.js";
import { Line } from "../parts/line.js";
import { Criticality, Facts, LifeLeft, Status, When } from "../parts/marks.js";
import { Performance } from "../parts/performance.js";
import { RecordButton, loadUnit } from "../parts/record.js";
import { signalFacts } from "../parts/signals.js";
import { Reserve, StationFigures, Stock } from "../parts/station.js";
import { Store, StoreFacts, wellFacts } from "../parts/storage.js";
import { link, unitLink } from "../route.js";
import { forecastMethod, signalName } from "../words/forms.js";
import { UnitCharts } from "./unit-charts.js";
import { UnitPast } from "./unit-past.js";

function ageRange({ at_least_hours: least, at_most_hours: most }) {
  return html`${least ? `Between ${hours(least)} and ${hours(most)}` : `At most ${hours(most)}`} <small>uncertain</small>`;
}

const impliedRepair = ({ failed, running_since: since }) =>
  html`Not on record <small>failed ${moment(failed)}, running again since ${moment(since)}</small>`;

// The engine marks a key of the fleet file with backticks.
const withCode = (text) => text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? html`<code>${part}</code>` : part));

function Summary({ prognosis, settings }) {
  if (!prognosis) return html`<p class="empty panel">No event of this unit has been seen.</p>`;
  const { details, rul_hours: life } = prognosis;
  if (details.station) {
    return html`<section class="panel padded"><h3><${Reserve} station=${details.station} /></h3><${StationFigures} station=${details.station} /></section>`;
  }
  if (details.stock) return html`<${Stock} stock=${details.stock} />`;
  if (details.store) return html`<section class="panel padded"><${StoreFacts} prognosis=${prognosis} />${details.inventory.set_aside && html`<p class="quiet">Its latest books are set aside, as ${withCode(details.inventory.set_aside)}.</p>`}</section>`;
  const isSection = settings?.kind === "section";
  const hasAge = !isSection && !details.well;
  const isWallOnly = settings?.wall && !settings.pipe && prognosis.efficiency === null;
  const facts = [
    ["Status", html`<${Status} status=${prognosis.status} />`],
    ...efficiencyFacts(prognosis),
    ...wellFacts(details),
    (life || !(details.well || isWallOnly)) && [isSection ? "Until cleaning" : "Remaining life", html`<${LifeLeft} life=${life} horizon=${settings?.horizon_hours} />`],
    life && ["Forecast from", forecastMethod(prognosis.method)],
    prognosis.state !== null && prognosis.status !== "failed" && ["Condition", sentence(settings?.states[prognosis.state]?.name ?? `state ${prognosis.state}`)],
    details.cleaning?.cleaned && ["Last cleaned", day(details.cleaning.cleaned)],
    details.defects && ["Known defects", html`<a href=${link("defects", { unit: prognosis.unit })}>${figure(details.defects.known)}</a>`],
    details.patrol?.due && ["Next patrol", day(details.patrol.due)],
    hasAge && ["Since its overhaul", details.age?.certain === false ? ageRange(details.age) : hours(details.medium_repairs?.since_overhaul_hours ?? prognosis.age_hours)],
    details.medium_repairs && ["Age for its risk", html`${hours(prognosis.age_hours)} <small>after medium repair</small>`],
    details.repair?.on_record === false && ["Repair", impliedRepair(details.repair)],
    ...signalFacts(details.signals),
    hasAge && ["Hour meter", hours(prognosis.running_hours)],
    ["As of", html`${moment(prognosis.time)} <small><${When} time=${prognosis.time} /></small>`],
  ];
  const notes = [
    prognosis.reason,
    prognosis.unlike_history && "The model has seen no unit like this one: trust its forecast less.",
    prognosis.drivers.length > 0 && `What most shortens its life: ${prognosis.drivers.map(signalName).join(", ")}.`,
  ].filter(Boolean);
  return html`<section class="panel padded">
    <${Facts} facts=${facts} />
    ${notes.length > 0 && html`<p class="quiet">${withCode(notes.join(" "))}</p>`}
    <${Evidence} label="More figures" figures=${details} />
  </section>`;
}

function View({ data, query }) {
  const { unit, settings, prognosis } = data;
  const advisories = [...data.advisories, ...data.declined];
  const [early, alerts] = [data.alerts.filter(isEarly), data.alerts.filter((alert) => !isEarly(alert))];
  const { pig, leak } = prognosis?.details ?? {};
  const about = [prognosis?.type ?? settings?.kind, settings?.description, data.formerly && `formerly ${data.formerly}`].filter(Boolean).join(" · ");
  return html`
    <div class="bar">
      <h1>${unit}</h1>
      <span class="quiet about">${about}${settings?.station && html` · station <a href=${unitLink(settings.station)}>${settings.station}</a>`}<${Criticality} value=${settings?.criticality} /></span>
      <span class="actions last">
        ${["machine", "section"].includes(settings?.kind) && html`<a class="button" href=${link("compare", { units: unit })}>Compare</a>`}
        ${settings?.wall && html`<a class="button" href=${link("defects", { unit })}>Defects</a>`}
        ${settings?.kind === "station" && html`<a class="button" href=${link("fleet", { station: unit })}>Its units</a><a class="button" href=${link("planner", { station: unit })}>Their work</a>`}
        <${RecordButton} unit=${unit} kind=${settings?.kind} look="primary" />
      </span>
    </div>
    <div class="stack">
      ${data.renamed_to && html`<p class="panel padded">This unit is now called <a href=${unitLink(data.renamed_to)}>${data.renamed_to}</a>.</p>`}
      <${Summary} prognosis=${prognosis} settings=${settings} />
      ${prognosis?.details.performance && html`<${Performance} performance=${prognosis.details.performance} said=${prognosis.reason} terms=${data.terms} />`}
      ${alerts.length > 0 && html`<${AlertList} alerts=${alerts} onUnitPage />`}
      ${early.length > 0 && html`<${DeviationList} alerts=${early} charts=${prognosis?.details.early_warning?.charts} signals=${settings?.signals} onUnitPage />`}
      ${(pig || leak || settings?.pipe) && html`<${Line} pipe=${settings?.pipe} pig=${pig} leak=${leak} />`}
      ${advisories.length > 0 && html`<${AdvisoryList} advisories=${advisories} onUnitPage />`}
    </div>
    ${prognosis?.details.store && html`<${Store} details=${prognosis.details} terms=${data.terms} />`}
    <${UnitCharts} data=${data} query=${query} />
    <${UnitPast} data=${data} query=${query} />
  `;
}

export default { name: "unit", title: "Unit", unlisted: true, refreshMs: 2000, load: ({ unit, hours }) => loadUnit(unit, hours), View };
