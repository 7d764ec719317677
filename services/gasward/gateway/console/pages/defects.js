// A section's defects along the line. The gateway thins and pages them, so their number costs nothing here.
import { get } from "../api.js";
import { NOTHING, counted, day, figure, moment, sentence } from "../format.js";
import { html } from "../html.js";
import { DefectChart, Shape } from "../parts/defect-chart.js";
import { CLASSES, REPAIR_METHODS, SCREENING, clockFace, featureName, limitText, place } from "../parts/defect-words.js";
import { Empty, Export, Pager, Table, Tabs } from "../parts/listing.js";
import { Facts, Flag } from "../parts/marks.js";
import { recordAt } from "../parts/record.js";
import { link, linkWith, unitLink } from "../route.js";
import { may, state } from "../state.js";
import { takeBack } from "./unit-past.js";

const ROWS = 50;
const SHORTEST_STRETCH_M = 2;
const AROUND_M = 5;
// A pit from this depth on may leak, whatever its safe pressure.
const DEEPEST_PERCENT = 80;
const DEFECT_COLUMNS = [["Distance", "name", "position"], ["Class", "", "urgency"], ["Type"], ["Depth", "number", "depth"], ["Length", "number"], ["Clock", "number"], ["Safe pressure", "number", "safe"], ["Due"], ["Found"], ["", "tight"]];
const DIG_COLUMNS = [["Dig site", "name"], ["Class"], ["Defects", "number"], ["Safe pressure", "number"], ["Due"], ["", "tight"]];
const REPAIR_COLUMNS = [["Repair", "name"], ["Method"], ["Done"]];

const listQuery = ({ unit, from_m, to_m, sort, view }) => ({ unit, from_m, to_m, sort, class: view in CLASSES && view });

// A worker refuses what does not fit the pipe only after the gateway or `send` has taken it.
async function refusedOf(unit) {
  const rejected = state.status.broker_up && (await get("console/rejected").catch(() => null));
  return (rejected?.items ?? []).filter((item) => item.unit === unit && item.raw.includes('"position_m"'));
}

function Refused({ items }) {
  return items.length > 0 && html`<p>
    <${Flag} severity="warning">This page may be incomplete<//>: the <a href=${link("system")}>latest rejected inputs</a> hold ${counted(items.length, "event")} for this wall.
    On ${moment(items[0].time)}: ${items[0].reason}
  </p>`;
}

async function load(query) {
  const { unit, from_m, to_m, offset } = query;
  const [refused, profile, list] = await Promise.all([refusedOf(unit), get("v1/defects/profile", { unit, from_m, to_m }), get("v1/defects", { ...listQuery(query), offset, limit: ROWS })]);
  return { ...profile, ...list, refused, range: [Number(from_m ?? 0), Number(to_m ?? Math.max(profile.length_m, SHORTEST_STRETCH_M))] };
}

function stretchLink([from, to], length) {
  const span = Math.max(to - from, SHORTEST_STRETCH_M);
  if (span >= length) return linkWith({ from_m: "", to_m: "" });
  const start = Math.max(0, Math.min((from + to - span) / 2, length - span));
  return linkWith({ from_m: start.toFixed(1), to_m: (start + span).toFixed(1) });
}

const Class = ({ name }) => html`<${Flag} severity=${CLASSES[name][1]}>${CLASSES[name][0]}<//>`;
const pressure = (safe) => (safe == null ? html`<span class="quiet">Not known</span>` : limitText(safe));
const dated = (time) => (time ? html`<time>${day(time)}</time>` : NOTHING);
const aside = (...parts) => html` <small>${parts.filter(Boolean).join(", ")}</small>`;
const around = (from, to, text) => html`<a href=${linkWith({ from_m: Math.max(0, from - AROUND_M).toFixed(1), to_m: (to + AROUND_M).toFixed(1), view: "" })}>${text}</a>`;
const site = ({ from_m: from, to_m: to }) => around(from, to, `${place(from)} to ${place(to)}`);
const metres = (length) => Number(length.toFixed(3));

const RecordAt = ({ unit, form, known = {}, children }) => may("recording") && html`<button onClick=${() => recordAt(unit, form, known)}>${children}</button>`;

function defectCells(unit, defect) {
  const { position_m, feature, clock, side, girth_weld, weld_offset_m, wall_mm, depth_mm: depth, length_mm: length } = defect;
  const weld = girth_weld && `weld ${girth_weld}${weld_offset_m == null ? "" : ` + ${place(weld_offset_m)}`}`;
  const known = { position_m, feature, side, girth_weld, weld_offset_m, wall_mm, clock: clock == null ? null : clockFace(clock) };
  return [
    html`${around(position_m, position_m, place(position_m))}${aside(defect.id && !defect.id.startsWith("console-") && `no. ${defect.id}`, weld)}`,
    html`<${Class} name=${defect.class} />`,
    html`${featureName(feature)}${aside(side, defect.acts_with > 0 && `one of ${defect.acts_with + 1} that act together`, feature !== "metal-loss" && defect.note)}`,
    depth == null ? NOTHING : html`${figure(defect.depth_percent)} %${aside(`${depth.toFixed(1)} mm`)}`,
    length == null ? NOTHING : `${figure(length)} mm`,
    clock == null ? NOTHING : clockFace(clock),
    defect.class === "repaired" ? NOTHING : pressure(defect.safe_mpa),
    dated(defect.due),
    html`${dated(defect.found)}${aside(defect.source === "dig" && "in a dig", defect.missing && "not in the latest run")}`,
    defect.class !== "repaired" && html`<span class="actions">
      <${RecordAt} unit=${unit} form="defect" known=${known}>Measured<//>
      <${RecordAt} unit=${unit} form="wall-repair" known=${{ position_m, length_m: length && metres(length / 1000) }}>Repaired<//>
      ${defect.source === "dig" && may("recording") && html`<button onClick=${() => takeBack({ unit, id: defect.identity, time: defect.found }, "The dig's measurement")}>Take back</button>`}
    </span>`,
  ];
}

const digCells = (unit, dig) => [
  site(dig),
  html`<${Class} name=${dig.class} />`,
  figure(dig.defects),
  pressure(dig.safe_mpa),
  dated(dig.due),
  html`<${RecordAt} unit=${unit} form="wall-repair" known=${{ position_m: dig.from_m, length_m: metres(dig.to_m - dig.from_m) }}>Repaired<//>`,
];

const repairCells = (repair) => [site(repair), REPAIR_METHODS[repair.method] ?? sentence(repair.method ?? "not stated"), dated(repair.time)];

function Rows({ data, query: { unit, view } }) {
  const [columns, rows, cells, total] = {
    digs: [DIG_COLUMNS, data.digs, (dig) => digCells(unit, dig), data.dig_count],
    repairs: [REPAIR_COLUMNS, data.repairs, repairCells, data.repair_count],
  }[view] ?? [DEFECT_COLUMNS, data.items, (defect) => defectCells(unit, defect)];
  if (!rows.length) return html`<${Empty}>This stretch has none on record.<//>`;
  return html`<${Table} look="defects" columns=${columns} rows=${rows} cells=${cells} />
    ${total === undefined && html`<${Pager} total=${data.total} rows=${ROWS} />`}
    ${total > rows.length && html`<p class="quiet">These are ${rows.length} of ${figure(total)}. Zoom in for the others.</p>`}`;
}

function Along({ data: { points, digs, repairs, range, thinned, length_m: length, maop_mpa: maop } }) {
  const [from, to] = range;
  const span = to - from;
  const move = (text, by, grow) => html`<a class="button" href=${stretchLink([from + span * (by - grow), to + span * (by + grow)], length)}>${text}</a>`;
  const stretches = [...repairs.map((each) => ({ ...each, look: "repair" })), ...digs.map((each) => ({ ...each, look: "dig" }))];
  const shared = { range, stretches, onZoom: (stretch) => (location.hash = stretchLink(stretch, length)) };
  const assessed = points.filter((point) => point.safe_mpa != null && point.class !== "repaired");
  const highest = Math.max(maop, ...assessed.map((point) => point.safe_mpa));
  return html`
    <div class="bar later">
      <h2>${place(Math.round(from))} to ${place(Math.round(to))}</h2>
      <span class="actions zoom">${move("Upstream", -0.5, 0)}${move("Zoom in", 0, -0.35)}${move("Zoom out", 0, 1)}${move("Downstream", 0.5, 0)}${move("Whole line", 0, length / span)}</span>
    </div>
    <div class="stack">
      <${DefectChart} title="Depth, % of the wall" field="depth_percent" points=${points} upTo=${100} limit=${{ value: DEEPEST_PERCENT, label: `${DEEPEST_PERCENT} %` }} ...${shared} />
      <${DefectChart} title="Safe pressure, MPa gauge" field="safe_mpa" points=${assessed} upTo=${1.08 * highest} limit=${{ value: maop, label: `MAOP ${figure(maop)}` }} ...${shared} />
      <p class="legend quiet">
        ${Object.entries(CLASSES).map(([name, [title]]) => html`<span><${Shape} name=${name} /> ${title}</span>`)}
        <span><i class="dig" /> Dig site</span><span><i class="repair" /> Repair</span>
      </p>
      <p class="quiet">Drag across a chart to zoom. A defect with no depth lies on the top edge, and a crack or a dent has no safe pressure.${thinned && " Of so many, only the worst of each class nearby are drawn."}</p>
    </div>`;
}

function View({ data, query }) {
  const { unit } = query;
  const { counts, runs, next_inspection: next } = data;
  const all = Object.values(counts).reduce((sum, count) => sum + count, 0);
  const classes = Object.entries(CLASSES).map(([name, [title]]) => [name, title, counts[name]]).filter(([name, , count]) => count || name === query.view);
  const isEmpty = !all && !runs.length && !data.repair_count && !query.to_m;
  return html`
    <div class="bar">
      <h1>Defects of <a href=${unitLink(unit)}>${unit}</a></h1>
      <span class="actions last">
        <${RecordAt} unit=${unit} form="defect">Record a dig<//>
        <${RecordAt} unit=${unit} form="wall-repair">Record a repair<//>
      </span>
    </div>
    <section class="panel padded">
      <${Facts} facts=${[...runs.slice(-3).map((run) => [`Run of ${day(run.time)}`, counted(run.defects, "defect")]), next && ["Next inspection by", day(next)]]} />
      <${Refused} items=${data.refused} />
      <p class="quiet">${SCREENING}</p>
    </section>
    ${isEmpty
      ? html`<p class="empty">No defect is on record, which does not show that the pipe is sound. Load a pig's list with <code>gasward send</code>.</p>`
      : html`<${Along} data=${data} />
          <div class="bar later">
            <${Tabs} tabs=${[["", "All", all], ...classes, ["digs", "Dig sites", data.dig_count], ["repairs", "Repairs", data.repair_count]]} />
            <span class="actions last"><${Export} path="v1/defects" query=${listQuery(query)} /></span>
          </div>
          <${Rows} data=${data} query=${query} />`}
  `;
}

export default { name: "defects", title: "Defects", unlisted: true, load, View };
