// What can be recorded of a unit, and the fields of each. `unit` is as the gateway gives it.
import { hours, sentence } from "../format.js";
import { condition } from "../words/forms.js";
import { measureOf, titleOf } from "../words/signals.js";
import { FEATURES, REPAIR_METHODS } from "./defect-words.js";

const [MACHINE, SECTION, DEPOT] = [["machine"], ["section"], ["depot"]];
const [WELL, STORE] = [["well"], ["store"]];
const EQUIPMENT = [...MACHINE, ...SECTION, ...WELL];

const amount = (name, label, more) => ({ name, label, type: "number", min: 0, ...more });
const note = { name: "note", label: "Note", maxlength: 1000 };
const workOrder = { name: "work_order", label: "Work order", maxlength: 200 };
const orderNumber = { ...workOrder, label: "Number of the order" };
const forUnit = { name: "for_unit", label: "For the unit", maxlength: 200 };
const removed = amount("removed_m3", "Deposit removed, m³");
const restores = () => amount("restores", "Share of the age restored", { max: 1, hint: "Only for a medium repair, from 0 to 1: 0.4 takes 40 % off the age by which risk is judged." });
const upstreamEdge = amount("position_m", "Metres from the inlet to its start", { required: true, isHalf: true });
const byRun = { name: "odometer_of", label: "By the odometer of the run", placeholder: "The latest", maxlength: 200, isHalf: true };

function meter({ settings, prognosis }) {
  const hint = prognosis && `It stood at ${hours(prognosis.running_hours)}.`;
  return settings.kind === "machine" && amount("running_hours", "Hour meter, if it was read", { hint });
}

const signalChoice = ({ signals }, label) => ({ name: "signals", label, type: "several", options: signals, hint: "With none ticked, it holds for all of them." });

function stateFound(unit) {
  const { states } = unit.settings;
  const options = [...Array(states.length + 1).keys()].map((state) => [state, condition(state, unit)]);
  return states.length > 0 && { name: "state", label: "Condition found", type: "choice", options: [[undefined, "Not judged"], ...options] };
}

function serviceLevel({ settings: { services } }) {
  const options = services.map(({ name }) => [name, name]);
  return options.length > 0 && { name: "level", label: "Which service", type: "choice", options };
}

function readingOf({ settings }, signal) {
  const { min, max } = settings.signals[signal]?.valid ?? {};
  const label = [titleOf(signal, settings), measureOf(signal, settings)].filter(Boolean).join(", ");
  return { name: `signal:${signal}`, signal, label, type: "number", min, max };
}

function stock(kind, title, quantity, ...more) {
  const part = ({ prognosis }) => {
    const options = Object.entries(prognosis?.details.stock ?? {}).map(([name, { measure }]) => [name, measure === "m" ? `${name}, in metres` : name]);
    return { name: "part", label: "Part", required: true, ...(options.length && { type: "choice", options }) };
  };
  return { title, of: DEPOT, event: { kind }, fields: (unit) => [part(unit), amount("quantity", quantity, { required: kind !== "cancellation" }), ...more, note] };
}

function work(name, of, intro, own = () => null) {
  const fields = (unit) => [own(unit), workOrder, meter(unit), note];
  return { title: sentence(name), of, intro, timeLabel: "Finished at", event: { kind: "maintenance", work: name }, fields };
}

function mistakeInDig({ feature, leak, depth_mm: depth, length_mm: length, wall_mm: wall }, { settings }) {
  const sound = wall ?? settings.wall.thickness_mm;
  if (depth > sound && !["dent", "wrinkle"].includes(feature)) return `A depth of ${depth} mm is more than the wall of ${sound} mm. Give it in mm, not in percent.`;
  return feature === "metal-loss" && !leak && (depth === undefined || length === undefined) && "Metal loss needs its depth and its length.";
}

// `of` holds the kinds of unit that it suits, and `right` is `recording` unless it is given.
// `needs` is a setting without which it is not offered. `mistakeIn` says why an entry cannot be right.
export const FORMS = {
  failure: {
    title: "Failure or trip",
    of: EQUIPMENT,
    intro: "This alerts the control room, and the unit stays failed until a repair or an overhaul.",
    event: { kind: "failure" },
    fields: (unit) => [{ name: "mode", label: "Failure mode", hint: "Best as an ISO 14224 code, such as VIB.", maxlength: 200 }, meter(unit), note],
  },
  status: {
    title: "Start, stop or outage",
    of: EQUIPMENT,
    intro: "A unit that has failed needs a repair as well.",
    event: { kind: "status" },
    fields: (unit) => [
      { name: "status", label: "From then on it is", type: "choice", options: [["running", "Running"], ["standby", "On standby"], ["out-of-service", "Out of service"]] },
      meter(unit),
    ],
  },
  inspection: {
    title: "Inspection",
    of: [...EQUIPMENT, ...STORE],
    event: { kind: "inspection" },
    fields: (unit) => [
      stateFound(unit),
      { name: "defect", label: "Defect found", type: "choice", options: [[undefined, "Not judged"], [false, "No"], [true, "Yes"]] },
      meter(unit),
      note,
    ],
  },
  telemetry: {
    title: "Reading",
    of: [...EQUIPMENT, ...STORE],
    right: "telemetry",
    intro: "Fill in what was read. It counts like any other reading, so it may raise an alert.",
    event: { kind: "telemetry" },
    fields: (unit) => [
      ...unit.signals.map((signal) => readingOf(unit, signal)),
      { name: "other_name", label: "Another signal", maxlength: 200, isHalf: true },
      { name: "other_value", label: "Its value", type: "number", isHalf: true },
      meter(unit),
    ],
  },
  overhaul: work("overhaul", EQUIPMENT, "An overhaul renews the unit: its age and its forecast start afresh."),
  repair: work("repair", EQUIPMENT, "A repair ends a failure. It leaves the unit's age as it was, unless it restores a share of it.", restores),
  service: work("service", EQUIPMENT, null, serviceLevel),
  wash: work("wash", MACHINE),
  cleaning: work("cleaning", [...SECTION, ...WELL], null, ({ settings }) => settings.kind === "section" && removed),
  survey: {
    title: "Shut-in survey",
    of: STORE,
    event: { kind: "survey" },
    fields: () => [
      amount("pressure_mpa", "Settled reservoir pressure, MPa absolute", { required: true }),
      amount("inventory_million_m3", "In the books then, million m³ with the cushion", { required: true }),
      amount("shut_in_days", "Days shut in"),
      note,
    ],
  },
  installation: {
    title: "Installation of another machine",
    of: MACHINE,
    intro: "Age, trend and services start from those of the machine that was put in.",
    event: { kind: "installation" },
    fields: () => [
      { name: "serial", label: "Its serial number", maxlength: 200 },
      amount("age_hours", "Its running hours since its last overhaul"),
      amount("running_hours", "Its own hour meter"),
      workOrder,
      note,
    ],
  },
  patrol: { title: "Patrol", of: SECTION, needs: "patrols", event: { kind: "patrol" }, fields: () => [amount("finds", "Defects found", { step: 1 }), workOrder, note] },
  defect: {
    title: "Defect measured in a dig",
    of: SECTION,
    needs: "wall",
    intro: "It replaces the pig's size of the defect at that place. Metal loss needs its depth and its length.",
    event: { kind: "defect", dig: true },
    mistakeIn: mistakeInDig,
    fields: ({ settings: { wall } }) => [
      upstreamEdge,
      { name: "feature", label: "Type", type: "choice", options: Object.entries(FEATURES), isHalf: true },
      amount("depth_mm", "Greatest depth, mm", { isHalf: true }),
      amount("length_mm", "Length along the pipe, mm", { isHalf: true }),
      amount("width_mm", "Width, mm", { isHalf: true }),
      amount("wall_mm", "Sound wall, mm", { isHalf: true, placeholder: wall?.thickness_mm }),
      { name: "clock", label: "Clock position", placeholder: "4:30", isHalf: true },
      { name: "side", label: "Side", type: "choice", options: [[undefined, "Not known"], ...["external", "internal", "mid-wall"].map((side) => [side, sentence(side)])], isHalf: true },
      { name: "girth_weld", label: "Weld upstream", maxlength: 200, isHalf: true },
      amount("weld_offset_m", "Metres from that weld", { isHalf: true }),
      { name: "leak", label: "Does it leak", type: "choice", options: [[false, "No"], [true, "Yes"]], isHalf: true },
      { ...byRun, name: "run" },
      { name: "accepted", label: "If it is not metal loss", type: "choice", options: [[false, "It is to be repaired"], [true, "An engineer lets it stay"]] },
      note,
    ],
  },
  "wall-repair": {
    title: "Repair of the wall at a place",
    of: SECTION,
    needs: "wall",
    intro: "It closes the defects that it covers, and later runs do not open them again.",
    timeLabel: "Finished at",
    event: { kind: "maintenance", work: "repair" },
    fields: () => [
      upstreamEdge,
      amount("length_m", "Its length, m", { isHalf: true }),
      { name: "repair_method", label: "Method", type: "choice", required: true, options: [[undefined, "Choose…"], ...Object.entries(REPAIR_METHODS)] },
      { ...workOrder, isHalf: true },
      byRun,
      note,
    ],
  },
  "pig-launch": {
    title: "Launch of a pig",
    of: SECTION,
    event: { kind: "pig-launch" },
    fields: () => [{ name: "pig", label: "Pig", type: "choice", options: ["cup", "foam", "sphere", "inspection"].map((pig) => [pig, sentence(pig)]) }, note],
  },
  "pig-marker": {
    title: "Pig at a marker",
    of: SECTION,
    event: { kind: "pig-marker" },
    fields: ({ settings }) => [amount("position_km", "Kilometres from the inlet", { required: true, max: settings.pipe?.length_km })],
  },
  "pig-receipt": { title: "Arrival of a pig", of: SECTION, event: { kind: "pig-receipt" }, fields: () => [removed, workOrder, note] },
  "stock-count": stock("stock-count", "Count of stock", "Quantity on the shelf"),
  withdrawal: stock("withdrawal", "Parts taken", "Quantity taken", forUnit, workOrder),
  return: stock("return", "Parts brought back unused", "Quantity brought back", forUnit, workOrder),
  order: stock("order", "Parts ordered", "Quantity ordered", orderNumber, { name: "promised", label: "Promised for", type: "time", isAhead: true }),
  receipt: stock("receipt", "Parts received", "Quantity received", orderNumber),
  cancellation: stock("cancellation", "Order cancelled", "Quantity, if not all that is left of it", orderNumber),
  calibration: {
    title: "Calibration of instruments",
    of: EQUIPMENT,
    intro: "Their readings are believed from then on, and a step in them is no change in the unit.",
    event: { kind: "calibration" },
    fields: (unit) => [signalChoice(unit, "Which signals"), note],
  },
  exclusion: {
    title: "Correction: readings were wrong",
    of: [...EQUIPMENT, ...STORE],
    intro: "The unit is judged again without them. Readings of that span that come later are left out too.",
    isUndated: true,
    event: { kind: "exclusion" },
    fields: (unit) => [
      { name: "from", label: "From", type: "time", required: true },
      { name: "until", label: "Until", type: "time", required: true },
      { ...signalChoice(unit, "Which signals"), hint: "With none ticked, it holds for all, and for the hour meter." },
      { ...note, label: "Reason", required: true },
    ],
  },
  comment: {
    title: "Comment",
    of: [...EQUIPMENT, ...DEPOT, ...STORE, "station"],
    right: "planning",
    isUndated: true,
    event: { kind: "comment" },
    fields: () => [{ ...note, label: "Comment", required: true }],
  },
};

// The form by which an event that is on record can be corrected.
export function formOf({ kind, work, position_m: place }) {
  const name = work === "repair" && place != null ? "wall-repair" : (work ?? kind);
  return kind !== "comment" && Object.hasOwn(FORMS, name) ? FORMS[name] : null;
}
