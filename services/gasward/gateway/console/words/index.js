// A planner's words for every figure that a rule gives: `field: [label, form]`. Where a field means
// another thing under one rule or in one group, `"that.field"` comes first.
import { byName, date, duration, group, number, oneOf, reading, rule, signalName, text, time, unlisted, words, yesNo } from "./forms.js";
import defects from "./defects.js";
import lines from "./lines.js";
import machines from "./machines.js";
import sites from "./sites.js";
import storage from "./storage.js";

const fault = oneOf({ frozen: "Its value does not move", bad: "Its values are unusable", missing: "It does not come", several: "Several kinds" });

const common = {
  rule: ["Advised because of", rule],
  opened: ["First advised", time],
  advisory: ["Reference", text],
  due: ["Due", date],
  time: ["At", time],
  since: ["Since", time],
  status: ["Status", words],
  cause: ["Cause", words],
  reason: ["Remark", text],
  signal: ["Signal", signalName],
  signals: ["Signals", signalName],
  "details.signals": ["Declared signals", group],
  unseen: ["Never seen", text],
  missing: ["No longer coming", text],
  near: ["Like names that do come", text],
  "signals.near": ["Comes in place of", byName(text)],

  work_order: ["Work order", text],
  defect: ["Defect found", yesNo],
  until: ["Until", time],
  promised: ["Promised for", date],
  for_unit: ["For the unit", text],
  "event.method": ["Method", text],

  today: ["Latest figures", unlisted],
  "details.programme": ["For the programme", unlisted],
  programme: ["Programme", text],
  value: ["Reading", reading],
  limit: ["Limit", reading],
  "limit.level": ["Which limit", oneOf({ high: "High", high_high: "Very high", low: "Low", low_low: "Very low" })],
  fault: ["Fault", fault],
  faults: ["Fault of", byName(fault)],
  readings: ["Readings in a row", number],
  last_seen: ["Last seen", time],
  running_since: ["Running since", time],
  silent_seconds: ["Silent for", duration],
  allowed_seconds: ["Silence allowed", duration],
};

export const WORDS = new Map([common, machines, lines, defects, sites, storage].flatMap(Object.entries));
