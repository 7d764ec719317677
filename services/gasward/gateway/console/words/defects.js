// The figures of pipe defects and their digs.
import { date, group, measured, money, number, oneOf, share, text } from "./forms.js";

const [pressure, mm, metres, hoursLong] = ["MPa gauge", "mm", "m", "h"].map(measured);
// A dig is placed to the centimetre, however far along it is.
const along = (value) => `${value.toLocaleString("en-GB", { maximumFractionDigits: 2 })} m`;

export const repairMethod = oneOf({ "sleeve-a": "Type A sleeve", "sleeve-b": "Type B sleeve", "cut-out": "Cutting out", "weld-deposit": "Weld deposit", "composite-wrap": "Composite wrap" });
export const feature = oneOf({ "metal-loss": "Metal loss", "stress-corrosion": "Stress corrosion", "girth-weld": "Girth weld defect", "seam-weld": "Seam weld defect", other: "Unclassified" });
const urgency = oneOf({ unassessed: "For an engineer to assess" });

export default {
  class: ["Class", urgency],
  failure_mpa: ["Failure pressure", pressure],
  safe_mpa: ["Safe pressure", pressure],
  erf: ["MAOP over the safe pressure", number],
  limit_mpa: ["Highest pressure allowed there", pressure],
  pressure_mpa: ["Pressure there", pressure],
  immediate_from: ["Immediate from", date],
  position_m: ["From the inlet", along],
  from_m: ["Dig from", along],
  to_m: ["Dig to", along],
  run: ["By the odometer of run", text],
  defects_in_dig: ["Defects in the dig", number],
  defect_id: ["Defect", text],
  feature: ["Kind", feature],
  found: ["Last measured", date],
  depth_mm: ["Depth", mm],
  tolerance_mm: ["Tolerance added", mm],
  length_mm: ["Length", mm],
  growth_mm_per_year: ["Growth", measured("mm a year")],
  girth_weld: ["Girth weld", text],
  weld_offset_m: ["From that weld", metres],
  clock: ["Clock position", measured("o'clock")],
  repair_methods: ["Repairs allowed", repairMethod],
  conditional_methods: ["Allowed under a special procedure", repairMethod],
  work_mpa: ["Highest pressure to work at", pressure],
  welding_mpa: ["Highest pressure to weld at", pressure],
  spool_m: ["Shortest new pipe, if cut out", metres],
  live_hours: ["A live repair takes", hoursLong],
  emptied_hours: ["Emptying takes", hoursLong],
  gas_saved_m3: ["Gas saved by a live repair", measured("m³")],
  flow_kept: ["Flow kept in a live repair", share],
  live_cost: ["Cost of a live repair", money],
  emptied_cost: ["Cost with the pipe emptied", money],
  more_digs: ["Digs that wait for an advisory", number],
  waiting: ["Of those", group],
  interval_years: ["Between runs", measured("years")],
  last_run: ["Last run", date],

  defects: ["Wall defects", group],
  known: ["Known", number],
  repaired: ["Repaired", number],
  not_seen_again: ["Missed by the latest run", number],
  unusable: ["Refused as impossible", number],
  lowest_safe_mpa: ["Lowest safe pressure", pressure],
  digs: ["Digs", group],
  immediate: ["Immediate", number],
  scheduled: ["Scheduled", number],
  unassessed: ["For an engineer to assess", number],
  monitored: ["Monitored", number],
  next_run: ["Next inspection by", date],
};
