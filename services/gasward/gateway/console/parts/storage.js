// A well's health, and a store's seasons, treatments and inventory.
import { DAY, NOTHING, counted, day, figure, moment, percent, seconds, sentence } from "../format.js";
import { html } from "../html.js";
import { link, unitLink } from "../route.js";
import { money } from "../words/forms.js";
import { heldBackBy, planDay } from "../words/storage.js";
import { Chart } from "./chart.js";
import { Table } from "./listing.js";
import { Facts, Flag, UnitName } from "./marks.js";

const DIRECTIONS = ["withdrawal", "injection"];
const TREATMENT_COLUMNS = [["Well", "name"], ["Rank", "number"], ["Of its baseline", "number"], ["Of its peers", "number"], ["Adds, thousand m³ a day", "number"], ["Worth a year, at most", "number"], ["Worth over cost", "number"]];
const CYCLE_COLUMNS = [["Cycle", "name"], ["Working gas", "number"], ["Gas per MPa of p/z", "number"], ["Unseen by pressure", "number"]];
const STARTS = { books: "the books", plan: "the season before", design: "the fleet file" };
const MOST_NAMED = 12;

const gas = (amount) => (amount == null ? NOTHING : `${figure(amount)} million m³`);
const named = (units) => html`${units.slice(0, MOST_NAMED).map((unit, index) => html`${index > 0 && ", "}<a href=${unitLink(unit)}>${unit}</a>`)}${units.length > MOST_NAMED && ` and ${units.length - MOST_NAMED} more`}`;

export function wellFacts({ well }) {
  if (!well) return [];
  const usual = (direction) => {
    const flow = well[direction];
    return flow?.usual_health != null && [`In ${direction}, lately`, html`${percent(flow.usual_health, 0)} <small>baseline ${flow.baseline}</small>`];
  };
  return [
    ["Health", well.health === null ? "Cannot be told yet" : html`${percent(well.health, 0)} <small>on ${day(well.time)}</small>`],
    well.health !== null && ["Rate then", html`${figure(well.rate)} <small>of ${figure(well.baseline_rate)} thousand m³ a day</small>`],
    ...DIRECTIONS.map(usual),
    well.store && ["Store", html`<a href=${unitLink(well.store)}>${well.store}</a>`],
  ];
}

export function StoreFacts({ prognosis: { unit, time, details: { store, inventory } } }) {
  const median = (direction) => store.median_health[direction] !== null && [`Median health in ${direction}`, percent(store.median_health[direction], 0)];
  return html`<${Facts} facts=${[
    ["In the books", inventory.book_time ? html`${gas(inventory.book_million_m3)} <small>${day(inventory.book_time)}</small>` : "Not sent yet"],
    ["Wells in service", html`<a href=${link("fleet", { store: unit })}>${store.in_service} of ${store.wells}</a>`],
    ...DIRECTIONS.map(median),
    store.out.length > 0 && ["Out of service", named(store.out)],
    store.unreadable.length > 0 && ["Readings give no health", named(store.unreadable)],
    ["As of", moment(time)],
  ]} />`;
}

function Season({ direction, season }) {
  const title = sentence(direction);
  if (season.unknown) return html`<section class="panel padded" aria-label=${title}><h3>${title} cannot be foreseen</h3><p class="quiet">${sentence(season.unknown.slice(0, 1)) + season.unknown.slice(1).replaceAll("`", "")}.</p></section>`;
  const isShort = season.first_day_short !== null;
  const isFull = isShort && !season.missed_million_m3;
  const time = season.course.map(([number]) => seconds(`${season.starts}T12:00:00Z`) + (number - 1) * DAY);
  const facts = [
    ["Season", `${counted(season.days, "day")} from ${planDay(season.starts)}`],
    isShort && !isFull && ["Shortfall", `${gas(season.shortfall_million_m3)} in ${counted(season.days_short, "day")}`],
    isShort && !isFull && ["Held back by", heldBackBy(season.held_back_by)],
    ["Left of the plan", gas(season.demand_left_million_m3)],
    ["Starts from", sentence(STARTS[season.starts_from])],
    season.wells_guessed > 0 && ["Wells counted as middling", season.wells_guessed],
  ];
  return html`<div class="stack">
    <section class="panel padded" aria-label=${title}>
      <h3><${Flag} severity=${isShort && !isFull && "warning"}>${title} ${isShort ? `${isFull ? "ends with a full store on" : "falls short from"} ${planDay(season.first_day_short)}` : "can meet its plan"}<//></h3>
      <${Facts} facts=${facts} />
    </section>
    <${Chart} key=${season.starts} title="${title} ahead, with the plan dashed" latest="million m³ a day" unit="million m³ a day" from=${0} source=${season} range=${[time[0], time.at(-1) + DAY]}
      time=${time} values=${season.course.map(([, , moved]) => moved)} ahead=${season.course.map(([, demand]) => demand)} />
  </div>`;
}

function Treatments({ rows, terms }) {
  const cells = (row) => [
    html`<${UnitName} unit=${row.well} /> <small>${row.direction}</small>`,
    row.rank,
    percent(row.health, 0),
    percent(row.relative_health, 0),
    figure(row.gain_thousand_m3_per_day),
    row.worth_per_year === null ? NOTHING : money(row.worth_per_year, { terms }),
    figure(row.worth_over_cost),
  ];
  return html`<section aria-label="Treatments">
    <div class="bar later"><h2>Wells to treat</h2></div>
    ${rows.length ? html`<${Table} columns=${TREATMENT_COLUMNS} rows=${rows} cells=${cells} rowKey=${(row) => row.well} />` : html`<p class="empty panel">No well stays low.</p>`}
  </section>`;
}

function Inventory({ inventory: { survey, cycles, trend, water, left_out: leftOut, jump_million_m3: jump } }) {
  const facts = survey && [
    ["Last survey", html`${day(survey.time)} <small>${figure(survey.pressure_mpa)} MPa</small>`],
    ["In the books then", gas(survey.book_million_m3)],
    ["By pressure", gas(survey.by_pressure_million_m3)],
    ["Unseen gas grows by", trend ? html`<${Flag} severity=${trend.is_loss && "warning"}>${gas(trend.loss_million_m3_per_year)} a year<//> <small>± ${figure(Number(trend.loss_error_million_m3_per_year.toPrecision(2)))}</small>` : "Too few cycles"],
    jump && ["The books have moved by", html`<${Flag} severity="warning">${gas(jump)}<//>`],
    trend && ["Pore volume", sentence(trend.pore_volume)],
    ["Water term", !water ? "Too few surveys" : water.aquifer_mpa ? html`${figure(water.inflow_million_m3_per_mpa_day)} <small>million m³ per MPa and day</small>` : "None shown"],
  ];
  const cells = (cycle) => [`${day(cycle.full)} to ${day(cycle.empty)}`, gas(cycle.working_million_m3), gas(cycle.per_mpa), gas(cycle.unseen_million_m3)];
  return html`<section aria-label="Inventory">
    <div class="bar later"><h2>Inventory</h2></div>
    <div class="stack">
      ${survey ? html`<div class="panel padded"><${Facts} facts=${facts} />${leftOut.map(({ time, why }) => html`<p class="quiet">The survey of ${day(time)} is left out, as ${why}.</p>`)}</div>` : html`<p class="empty panel">No shut-in survey has been sent.</p>`}
      ${cycles.length > 0 && html`<${Table} columns=${CYCLE_COLUMNS} rows=${cycles} cells=${cells} rowKey=${(cycle) => cycle.full} />`}
    </div>
  </section>`;
}

export function Store({ details: { store, inventory }, terms }) {
  const seasons = DIRECTIONS.filter((direction) => store[direction]);
  return html`
    ${seasons.length > 0 && html`<div class="bar later"><h2>Seasons</h2></div>`}
    <div class="cards">${seasons.map((direction) => html`<${Season} key=${direction} direction=${direction} season=${store[direction]} />`)}</div>
    <${Treatments} rows=${store.treatments} terms=${terms} />
    <${Inventory} inventory=${inventory} />
  `;
}
