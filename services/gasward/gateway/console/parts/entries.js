// Reading what a person typed, and doubting what is possible but unlikely.
import { Refusal } from "../api.js";
import { HOUR, figure, hours, moment, seconds } from "../format.js";

const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
// As the engine, which sets aside a meter that gains a day more than the clock.
const METER_SLACK_HOURS = 24;
// Two joints of pipe. A longer repair is more often millimetres typed as metres.
const USUAL_REPAIR_M = 24;

// A browser's own number field drops a decimal comma, so that 8,5 becomes 85.
export function numberOf(typed, { label, min, max, step }) {
  let text = typed.replace(/(?<=\d)\s(?=\d{3}(?!\d))/g, "").replace("−", "-");
  if (THOUSANDS.test(text)) {
    if (NUMBER.test(text)) throw new Refusal(`${label}: ${typed} can be read in two ways. Write ${text.replace(",", "")} or ${text.replace(",", ".")}.`);
    text = text.replaceAll(",", "");
  }
  const value = NUMBER.test(text) ? Number(text.replace(",", ".")) : NaN;
  const fault = [
    !Number.isFinite(value) && "is not a number",
    step && value % step !== 0 && "is not a whole number",
    min != null && value < min && `is below ${figure(min)}`,
    max != null && value > max && `is above ${figure(max)}`,
  ].find(Boolean);
  if (fault) throw new Refusal(`${label}: ${typed} ${fault}.`);
  return value;
}

// Gives a check that refuses a doubtful entry once, and lets the same entry pass the second time.
export function secondLook() {
  let raised;
  return (doubts) => {
    const words = doubts.join(" ");
    if (!words || words === raised) return;
    raised = words;
    throw new Refusal(`${words} If that is right, press the button again.`);
  };
}

export function doubtsOf({ prognosis, settings }, event, former = {}) {
  const { kind, running_hours: meter, age_hours: age } = event;
  if (kind === "installation") {
    return age > meter ? [`It has run ${hours(age)} since its overhaul, yet its meter shows only ${hours(meter)}.`] : [];
  }
  const doubts = Object.entries(kind === "telemetry" ? event.signals : {}).map(([name, value]) => {
    const { high_high: highest, low_low: lowest } = settings.signals[name] ?? {};
    const isCritical = value > (highest ?? Infinity) || value < (lowest ?? -Infinity);
    return isCritical && `${name} of ${figure(value)} is beyond its critical limit, and will alert the control room.`;
  });
  if (event.position_m != null && event.length_m > USUAL_REPAIR_M) doubts.push(`This repair is ${figure(event.length_m)} metres long, and closes every defect on that stretch.`);
  // What is being corrected may be the very figure that the meter stands at.
  if (prognosis && meter != null && former.running_hours == null) {
    const [gained, passed] = [meter - prognosis.running_hours, (seconds(event.time) - seconds(prognosis.time)) / HOUR];
    const fits = gained >= Math.min(passed, 0) - METER_SLACK_HOURS && gained <= Math.max(passed, 0) + METER_SLACK_HOURS;
    const stood = `${hours(prognosis.running_hours)} on ${moment(prognosis.time)}`;
    doubts.push(!fits && `The hour meter stood at ${stood}, which does not fit ${hours(meter)}. Such a value may be set aside until the next one agrees with it.`);
  }
  return doubts.filter(Boolean);
}
