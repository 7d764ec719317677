// Recording what happened to a unit, closing an advisory by its work, and correcting an event.
import { notify, send } from "../actions.js";
import { Refusal, explain, get } from "../api.js";
import { fromTheClock, iso, moment, onTheClock, seconds, zone } from "../format.js";
import { html } from "../html.js";
import { isReplay, may, now, state } from "../state.js";
import { Field, ask } from "./dialog.js";
import { doubtsOf, numberOf, secondLook } from "./entries.js";
import { FORMS, formOf } from "./event-forms.js";

const CLOCKS_DIFFER_S = 120;
const CORRECTION = "correction";

const toTheMinute = (time) => onTheClock(time).slice(0, 16);
const formsFor = (kind) => Object.entries(FORMS).filter(([, form]) => form.of.includes(kind) && may(form.right ?? "recording"));

export function RecordButton({ unit, kind, look }) {
  return formsFor(kind).length > 0 && html`<button class=${look} data-key="r" onClick=${() => withUnit(unit, recordAnything)}>Record</button>`;
}

// A station's order of overhauls is met by the work on its units, and the count of further digs by those digs.
// A store's plan, its books and its wells' readings are met by no event, but by coming right.
export const canRecord = (advisory) => !["station-order", "station-service", "store-season", "store-wells", "store-books", "well-readings"].includes(advisory.rule) && !advisory.evidence.more_digs;

export function recordWork(advisory) {
  const { action, evidence, rule, work_order } = advisory;
  const byRule = { "stock-count": "stock-count", patrol: "patrol", "store-survey": "survey", sensor: evidence.suspect && "calibration", defect: "wall-repair", "defect-inspection": "pig-launch" };
  const form = FORMS[action === "reorder" ? "order" : byRule[rule] || action];
  const { part, quantity, signals, level } = evidence;
  const known = { part, quantity, signals, level, work_order, ...(rule === "defect" && digSite(evidence)), pig: "inspection" };
  return withUnit(advisory.unit, (unit) => askFor(unit, form, known, `Record as done: ${action} of ${unit.unit}`, advisory));
}

const digSite = ({ from_m: from, to_m: to, run }) => ({ position_m: from, length_m: Number((to - from).toFixed(3)), odometer_of: run });

export const recordAt = (name, form, known) => withUnit(name, (unit) => askFor(unit, FORMS[form], known, `${FORMS[form].title}: ${unit.unit}`));

export const correct = (name, event) => withUnit(name, (unit) => askToCorrect(unit, event));

async function withUnit(name, open) {
  let unit = state.route.page === "unit" && state.data?.unit === name ? state.data : null;
  try {
    unit ??= await loadUnit(name);
  } catch (error) {
    return notify(explain(error));
  }
  if (!unit.settings) return notify(`${name} is not in the fleet file.`);
  const { signals: declared, regime } = unit.settings;
  const heard = new Set([...Object.keys(declared), ...regime, ...Object.keys(unit.history.signals)]);
  // Work dated today would put a replayed unit ahead of all its telemetry to come.
  const usualTime = isReplay() && unit.prognosis ? seconds(unit.prognosis.time) : now();
  open({ ...unit, usualTime, signals: [...heard].filter((signal) => !declared[signal]?.formula) });
}

// `signal` is also given corrected for the duty.
export async function loadUnit(unit, hours, signal) {
  const [present, history] = await Promise.all([get("console/unit", { unit }), get("console/history", { unit, hours, signal })]);
  return { ...present, history: { ...history, events: [...history.events, ...history.typed] } };
}

function recordAnything(unit) {
  const forms = formsFor(unit.settings.kind).filter(([, { needs }]) => !needs || unit.settings[needs]).map(([name, { title }]) => [name, title]);
  const events = may("recording") ? unit.history.events.filter((event) => formOf(event) && !event.retracted) : [];
  const choices = [["", "Choose…"], ...forms, ...(events.length ? [[CORRECTION, "Correction: an event was entered wrongly"]] : [])];
  const check = secondLook();
  const details = (what) =>
    what === CORRECTION
      ? html`<${Field} label="Which event" name="which" options=${events.map((event) => [event.id, `${formOf(event).title}, ${moment(event.time)}`])} />`
      : html`<${Fields} key=${what} unit=${unit} form=${FORMS[what]} known=${{}} />`;
  ask({
    title: `Record for ${unit.unit}`,
    body: ({ what }) => html`<${Field} label="What happened" name="what" options=${choices} required />${what && details(what)}`,
    verb: ({ what }) => (what === CORRECTION ? "Next" : "Record"),
    submit: (filled, id) => {
      if (filled.what === CORRECTION) return askToCorrect(unit, events.find((event) => event.id === filled.which));
      const event = eventOf(unit, FORMS[filled.what], filled, {});
      const isBlank = event.kind === "inspection" && (event.state ?? event.defect ?? event.note) === undefined;
      check([...doubtsOf(unit, event), ...(isBlank ? ["This says only that someone looked, and not what was found."] : [])]);
      return record(unit, { ...event, id });
    },
  });
}

function askFor(unit, form, known, title, advisory) {
  const check = secondLook();
  ask({
    title,
    body: () => html`<${Fields} unit=${unit} form=${form} known=${known} />`,
    verb: "Record",
    submit: (filled, id) => {
      const event = eventOf(unit, form, filled, known);
      check(doubtsOf(unit, event));
      return record(unit, { ...event, id }, advisory);
    },
  });
}

function askToCorrect(unit, event) {
  const form = { ...formOf(event), intro: "This replaces the event, and the unit is judged again." };
  const check = secondLook();
  ask({
    title: `Correct: ${form.title.toLowerCase()} of ${unit.unit}`,
    body: () => html`<${Fields} unit=${unit} form=${form} known=${event} />`,
    verb: "Correct",
    submit: (filled) => {
      const { by, retracted, ...former } = event;
      const mended = { ...former, ...eventOf(unit, form, filled, event), revision: (event.revision ?? 0) + 1 };
      check(doubtsOf(unit, mended, event));
      return record(unit, seconds(mended.time) === seconds(event.time) ? mended : { ...mended, time_precision: "moment" });
    },
  });
}

async function record({ unit }, event, advisory) {
  await send([advisory ?? { id: event.id }], () => ({ ...event, unit }));
  notify(event.kind === "comment" ? "Recorded." : `Recorded. A mistake can be corrected or taken back on the page of ${unit}.`);
}

function fieldsOf(unit, form) {
  const dated = !form.isUndated && { name: "time", label: form.timeLabel ?? "When", type: "time", required: true };
  return [dated, ...form.fields(unit)].filter(Boolean);
}

const usualValue = (unit, known, { name, signal }) => (signal ? known.signals?.[signal] : known[name]) ?? (["time", "until"].includes(name) ? unit.usualTime : undefined);

function Fields({ unit, form, known }) {
  return html`
    ${form.intro && html`<p class="quiet">${form.intro}</p>`}
    <div class="fields">${fieldsOf(unit, form).map((field) => html`<${Input} key=${field.name} field=${field} value=${usualValue(unit, known, field)} />`)}</div>`;
}

function Input({ field: { type, options, signal, isHalf, isAhead, min, max, step, ...field }, value }) {
  if (type === "several") {
    const box = (name) => html`<label class="choice"><input type="checkbox" name="signal:${name}" defaultChecked=${value?.includes(name)} />${name}</label>`;
    const names = [...new Set([...options, ...(value ?? [])])];
    return names.length > 0 && html`<fieldset class="ticks"><legend>${field.label} <small>${field.hint}</small></legend>${names.map(box)}</fieldset>`;
  }
  if (type === "choice") return html`<${Field} ...${field} isHalf=${isHalf} chosen=${value} options=${options.map(([each, text]) => [each ?? "", text])} />`;
  if (type === "time") return html`<${Field} ...${field} label="${field.label}, ${zone()} time" type="datetime-local" defaultValue=${value && toTheMinute(value)} />`;
  // A phone's decimal keys have no minus sign.
  return html`<${Field} inputmode=${type && min >= 0 ? "decimal" : null} isHalf=${isHalf || Boolean(signal)} ...${field} defaultValue=${value} />`;
}

// A field that is left empty is undefined, so that a correction can take a value away.
function eventOf(unit, form, filled, known) {
  const [event, signals] = [{ ...form.event }, {}];
  for (const field of fieldsOf(unit, form)) {
    const value = valueOf(field, filled, usualValue(unit, known, field));
    if (!field.signal) event[field.name] = value;
    else if (value !== undefined) signals[field.signal] = value;
  }
  if (event.from > event.until) throw new Refusal("The span ends before it begins.");
  const mistake = form.mistakeIn?.(event, unit);
  if (mistake) throw new Refusal(mistake);
  if (event.kind !== "telemetry") return event;
  const { other_name: name, other_value: value, ...reading } = event;
  if ((name === undefined) !== (value === undefined)) throw new Refusal("Another signal needs both its name and its value.");
  if (name) signals[name] = value;
  if (!Object.keys(signals).length && reading.running_hours === undefined) throw new Refusal("Fill in at least one reading.");
  return { ...reading, signals };
}

function valueOf(field, filled, usual) {
  const { name, type, options, isAhead } = field;
  const typed = filled[name];
  if (type === "several") return Object.keys(filled).flatMap((key) => key.match(/^signal:(.*)/s)?.[1] ?? []);
  if (typed === undefined) return undefined;
  if (type === "number") return numberOf(typed, field);
  if (type === "choice") return options.find(([each]) => String(each) === typed)[0];
  if (type !== "time") return typed;
  // The field drops the seconds, which could date the work before the failure that it mends.
  const time = usual && typed === toTheMinute(usual) ? seconds(usual) : fromTheClock(typed);
  if (!isAhead && time > now() + CLOCKS_DIFFER_S) throw new Refusal(`${moment(time)} is still to come. Record only what has happened.`);
  return iso(time);
}
