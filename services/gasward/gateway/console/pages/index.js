// Each page has a name, a title, `load(query)` for its data and `View` to draw it.
import alerts from "./alerts.js";
import audit from "./audit.js";
import compare from "./compare.js";
import defects from "./defects.js";
import earlyWarnings from "./early-warnings.js";
import fleet from "./fleet.js";
import load from "./load.js";
import planner from "./planner.js";
import programme from "./programme.js";
import stations from "./stations.js";
import system from "./system.js";
import unit from "./unit.js";

export const PAGES = [alerts, fleet, planner, stations, load, system, earlyWarnings, audit, programme, unit, defects, compare];
