// A unit's remaining life, a section's efficiency, and each signal against its limits.
import { DAY, HOUR, figure, percent, seconds } from "../format.js";
import { html } from "../html.js";
import { Chart } from "../parts/chart.js";
import { Tabs } from "../parts/listing.js";
import { Flag, LifeLeft } from "../parts/marks.js";
import { DERIVED } from "../parts/performance.js";
import { measureOf, titleOf } from "../words/signals.js";

export const SPANS = [[6, "6 hours"], [48, "2 days"], [720, "30 days"], [8760, "1 year"], ["", "All"]];
const LIMITS = [["high_high", "critical", 1], ["low_low", "critical", -1], ["high", "warning", 1], ["low", "warning", -1]];
const FORECAST_STEP = 30.4375 * DAY;
const GAP_TIMES_USUAL = 12;
const THINNED = "The older part shows means and samples, so it may miss peaks.";
const SAMPLED = "The older part is sampled, so it may miss peaks and events.";

export function UnitCharts({ data: { history, settings, prognosis, alerts, terms }, query }) {
  const { signals, estimates, corrected, newest } = history;
  const everything = [...Object.values(signals), ...Object.values(estimates)];
  if (!everything.length) return !history.complete && html`<p class="empty">Reading its history…</p>`;
  const shown = (group) => {
    const first = Math.min(newest - 60, ...Object.values(group).map(({ time }) => time[0] ?? newest));
    return { source: history, range: [query.hours ? newest - query.hours * HOUR : first, newest], marks: marksOf(history.events) };
  };
  const interest = (name) => (alerts.some(({ signal }) => signal === name) ? 2 : Number(limitsOf(name, settings).length > 0));
  const isSection = settings?.kind === "section";
  const names = Object.keys(signals).filter((name) => !(isSection && name === "efficiency"));
  const remark = !history.complete ? "Still reading further back…" : history.sampled && (history.recorded ? THINNED : SAMPLED);
  return html`
    <div class="bar later"><h2>History</h2><${Tabs} name="hours" tabs=${SPANS} chosen=${query.hours ?? ""} /><span class="quiet">${remark}</span></div>
    <div class="stack">
      ${isSection && estimates.efficiency && html`<${Efficiency} points=${estimates.efficiency} prognosis=${prognosis} ...${shown(estimates)} />`}
      ${estimates.well_health && html`<${WellHealth} points=${estimates.well_health} well=${prognosis?.details.well} ...${shown(estimates)} />`}
      ${!isSection && estimates.p95?.high.some(Boolean) && html`<${Life} horizon=${settings?.horizon_hours} estimates=${estimates} prognosis=${prognosis} ...${shown(estimates)} />`}
      <div class="cards">
        ${Object.entries(corrected).map(([name, points]) => html`<${Corrected} key="corrected ${name}" name=${name} duty=${history.duty} points=${points} settings=${settings} ...${shown(signals)} />`)}
        ${[...DERIVED].map(([name, title]) => estimates[name] && html`<${Derived} key=${title} name=${name} title=${title} currency=${terms.currency} points=${estimates[name]} settings=${settings} ...${shown(estimates)} />`)}
        ${names
          .toSorted((a, b) => interest(b) - interest(a))
          .map((name) => html`<${Signal} key=${name} name=${name} points=${signals[name]} settings=${settings} ...${shown(signals)} />`)}
      </div>
    </div>
  `;
}

export const horizonLine = (hours) => ({ value: hours, label: `the forecast looks no further than ${figure(hours)} h` });

function Life({ estimates: { p05, p50, p95 }, prognosis, horizon, ...common }) {
  const lines = withGaps({ time: p50.time, values: p50.mean, low: p05.mean, high: p95.mean });
  const latest = html`<${LifeLeft} life=${prognosis?.rul_hours} horizon=${horizon} />`;
  const reachesHorizon = horizon && p95.high.some((hours) => hours >= horizon);
  // An early estimate can reach so high that the rest would be a flat line.
  const usualTop = p95.mean.toSorted((a, b) => a - b)[Math.floor(0.75 * p95.mean.length)];
  const upTo = 1.5 * Math.max(usualTop, p50.mean.at(-1)) || null;
  const limits = reachesHorizon && horizon <= (upTo ?? Infinity) ? [horizonLine(horizon)] : [];
  return html`<${Chart} title="Remaining life, most likely and 90 % range" latest=${latest} unit="h" from=${0} upTo=${upTo} height=${210}
    limits=${limits} ...${lines} ...${common} />`;
}

function Efficiency({ points, prognosis, range, marks, source }) {
  const { advise_below: advise, alert_below: alert, forecast = [], cleaned, clean_efficiency: clean = 1 } = prognosis?.details.cleaning ?? {};
  // On a line that reads above 1 when clean, the floors count from that level.
  const [scale, of] = clean > 1.005 ? [100 * clean, " of clean"] : [100, ""];
  const from = Math.max(prognosis ? seconds(prognosis.time) : 0, points.time.at(-1) + 1 || 0);
  // As far ahead as half of what is shown behind, so that the forecast does not crowd out the record.
  const until = forecast?.length ? from + Math.min((range[1] - range[0]) / 2, (forecast.length - 1) * FORECAST_STEP) : range[1];
  const ahead = (forecast ?? []).slice(0, Math.ceil((until - from) / FORECAST_STEP) + 1);
  const lines = {
    time: [...points.time, ...ahead.map((_, months) => from + months * FORECAST_STEP)],
    values: [...points.mean.map((share) => 100 * share), ...ahead.map(() => null)],
    ahead: [...points.time.map(() => null), ...ahead.map((share) => 100 * share)],
  };
  const limits = [
    advise && { value: scale * advise, label: `advise cleaning ${percent(advise, 0)}${of}` },
    alert && { value: scale * alert, label: `alert ${percent(alert, 0)}${of}`, severity: "warning" },
  ].filter(Boolean);
  const all = cleaned ? [...marks, { time: seconds(cleaned), label: "cleaning" }] : marks;
  return html`<${Chart} title="Efficiency in %, with its forecast dashed" latest=${percent(prognosis?.efficiency)} unit="%" height=${240}
    source=${source} range=${[range[0], until]} limits=${limits} marks=${all} ...${lines} />`;
}

function WellHealth({ points, well, ...common }) {
  const lines = withGaps({ time: points.time, values: points.mean.map((share) => 100 * share) });
  const limits = well ? [{ value: 100 * well.advise_below, label: `treat below ${percent(well.advise_below, 0)}${well.store ? " of the store's median" : ""}` }] : [];
  return html`<${Chart} title="Health: its rate in % of its baseline" latest=${percent(well?.health, 0)} unit="%" height=${240} limits=${limits} ...${lines} ...${common} />`;
}

function Derived({ name, title, currency, points, settings, ...common }) {
  const unit = (name === "waste_per_hour" && currency) || "";
  const lines = withGaps({ time: points.time, values: points.mean, low: points.low, high: points.high });
  return html`<${Chart} title=${title} latest="${figure(points.mean.at(-1))} ${unit}" unit=${unit} limits=${limitsOf(name, settings)} ...${lines} ...${common} />`;
}

// Alarm limits watch the signal as it is read, so only the limit of wear belongs here.
function Corrected({ name, duty, points, settings, ...common }) {
  const unit = measureOf(name, settings);
  const lines = withGaps({ time: points.time, values: points.mean });
  return html`<${Chart} title="${name}, corrected for ${duty.join(" and ")}" latest="${figure(points.last[1])} ${unit}" unit=${unit}
    limits=${limitsOf(name, { ...settings, signals: {} })} ...${lines} ...${common} />`;
}

function Signal({ name, points, settings, ...common }) {
  const declared = settings?.signals[name] ?? {};
  const unit = measureOf(name, settings);
  const [, value] = points.last;
  const [limit, severity] = LIMITS.find(([key, , sign]) => declared[key] != null && sign * (value - declared[key]) > 0) ?? [];
  const latest = html`<${Flag} severity=${severity}>${figure(value)} ${unit}${limit && `, ${limit.replace("_", " ")}`}<//>`;
  const lines = withGaps({ time: points.time, values: points.mean, low: points.low, high: points.high });
  return html`<${Chart} title=${titleOf(name, settings)} latest=${latest} unit=${unit} limits=${limitsOf(name, settings)} ...${lines} ...${common} />`;
}

function limitsOf(name, settings) {
  const declared = settings?.signals[name] ?? {};
  const limits = LIMITS.filter(([key]) => declared[key] != null).map(([key, severity]) => ({
    value: declared[key],
    label: `${key.replace("_", " ")} ${figure(declared[key])}`,
    severity,
  }));
  const wear = settings?.wear;
  return wear?.signal === name && wear.limit != null ? [...limits, { value: wear.limit, label: `worn out ${figure(wear.limit)}` }] : limits;
}

function marksOf(events) {
  const label = ({ kind, work }) => ({ maintenance: work, failure: "failure", "pig-receipt": "pig", installation: "installation", calibration: "calibration" })[kind];
  return events.filter(label).map((event) => ({ time: seconds(event.time), label: label(event) }));
}

// A line is not drawn across a time when nothing was heard.
function withGaps({ time, ...columns }) {
  const steps = time.slice(1).map((next, index) => next - time[index]);
  const isGap = (index) => {
    const around = Math.max(steps[index - 1] ?? 0, steps[index + 1] ?? 0);
    return steps.length > 20 && steps[index] > GAP_TIMES_USUAL * around && steps[index] > (time.at(-1) - time[0]) / 100;
  };
  const broken = (values, filler) => values.flatMap((value, index) => (isGap(index) ? [value, filler(value)] : [value]));
  const rest = Object.entries(columns).map(([name, values]) => [name, broken(values, () => null)]);
  return { time: broken(time, (at) => at + 1), ...Object.fromEntries(rest) };
}
