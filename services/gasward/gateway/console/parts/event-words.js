// An event in plain words, for a unit's page and the audit trail.
import { DAY, day, figure, hours, moment, seconds, sentence } from "../format.js";
import { html } from "../html.js";
import { inWords } from "./evidence.js";

// Noon, so that the date stays the same in a zone other than the one that it was written in.
export const when = ({ time, time_precision: precision }) => (precision === "day" ? day(seconds(time) + DAY / 2) : moment(time));

export const DECIDED = { schedule: "Scheduled", defer: "Deferred", decline: "Declined", reopen: "Reopened", link: "Given its work order", normal: "Marked as normal", inspect: "Asked for an inspection" };
const decided = ({ decision, planned, ...rest }) => [`${DECIDED[decision] ?? sentence(decision)}${planned ? ` for ${day(planned)}` : ""}.`, rest];

// These are answered by a new event, and the engine refuses their retraction.
export const FINAL_KINDS = ["shelving", "triage", "response", "assignment", "comment", "retraction"];

function retractionWords(id, undid, terms) {
  if (!undid) return `Asked to take back the event ${id}.`;
  return `${FINAL_KINDS.includes(undid.kind) ? "Refused, as this cannot be taken back" : "Took back this"}: ${eventSummary(undid, terms)}.`;
}

const OWN_WORDS = {
  response: decided,
  triage: decided,
  assignment: ({ assignee, ...rest }) => [`Assigned to ${assignee ?? "nobody"}.`, rest],
  acknowledgement: ({ taken_back: isTakenBack, ...rest }) => [isTakenBack ? "Taken back." : "", rest],
  shelving: ({ until, ...rest }) => [until ? `Asked for until ${moment(until)}.` : "Taken off the shelf.", rest],
  retraction: ({ undid, retracts, ...rest }, terms) => [retractionWords(retracts, undid, terms), rest],
  telemetry: ({ signals, ...rest }) => [Object.entries(signals).map(([name, value]) => `${name} ${figure(value)}`).join(", "), rest],
  status: ({ status, ...rest }) => [`${sentence(status)}.`, rest],
  installation: ({ serial, age_hours: age, ...rest }) => [
    `${serial ? `Machine ${serial}` : "Another machine"} was put in${age == null ? "" : `, ${hours(age)} after its last overhaul`}.`,
    rest,
  ],
  calibration: ({ signals, ...rest }) => [`${signals.length ? `The instruments of ${signals.join(", ")}` : "All instruments"} were adjusted.`, rest],
  exclusion: ({ signals, from, until, ...rest }) => [
    `${signals.length ? `Readings of ${signals.join(", ")}` : "All readings"} from ${moment(from)} to ${moment(until)} are left out.`,
    rest,
  ],
};

export const eventTitle = ({ kind, work }) => (kind === "telemetry" ? "Reading" : sentence(work ?? kind));

function described(event, terms) {
  const { kind, work, unit, time, id, alert, advisory, revision, seen_revision, time_precision, running_hours: meter, by, note, ...rest } = event;
  const [words, others] = OWN_WORDS[kind]?.(rest, terms) ?? ["", rest];
  const asides = [meter != null && `at ${hours(meter)}`, revision > 0 && `corrected, revision ${revision}`, by && `by ${by}`];
  const more = [inWords(others, "event", { terms }), note && `“${note}”`].filter(Boolean).join(" · ");
  return [`${words} ${more}`.trim(), asides.filter(Boolean).join(", ")];
}

export function eventWords(event, terms) {
  const [words, asides] = described(event, terms);
  return html`${words} <small>${asides}</small>`;
}

// On one line, with what it is and when it was.
export const eventSummary = (event, terms) => [`${eventTitle(event)} of ${when(event)}`, ...described(event, terms)].filter(Boolean).map((part) => part.replace(/\.$/, "")).join(", ");
