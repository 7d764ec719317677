// Exact filters, sorting and grouping. The address holds each choice, and the gateway applies it.
import { figure, sentence } from "../format.js";
import { html } from "../html.js";
import { linkWith } from "../route.js";
import { state } from "../state.js";
import { PRIORITIES } from "./marks.js";

const NONE = "(none)";
const asItIs = (name) => name;
// Its title, how a value is written, and the words for having none.
const FACETS = {
  station: ["Station", asItIs, "No station"],
  store: ["Store", asItIs, "No store"],
  type: ["Type", asItIs, "No type"],
  status: ["Status", (status) => (status === "unheard" ? "No data" : sentence(status))],
  condition: ["Condition", sentence, "Condition not known"],
  work: ["Work", sentence, "No work advised"],
  priority: ["Priority", (priority) => `P${priority} ${PRIORITIES[priority]}`],
  plan: ["Plan", (decision) => ({ schedule: "Scheduled", defer: "Deferred", decline: "Declined" })[decision] ?? decision, "Not planned"],
  assignee: ["Assignee", asItIs, "Not assigned"],
  criticality: ["Criticality", sentence],
};

const valueText = (facet, value) => (value === NONE ? (FACETS[facet][2] ?? "None") : FACETS[facet][1](value));

export const isFiltered = () => Object.keys(FACETS).some((facet) => state.route.query[facet]);

export function Choice({ label, name, options, chosen = state.route.query[name] ?? "" }) {
  return html`<label class="sift ${chosen && "chosen"}">
    <span>${label}</span>
    <select name=${name} value=${chosen} onChange=${({ target }) => (location.hash = linkWith({ [name]: target.value }))}>
      ${options.map(([value, text]) => html`<option key=${value} value=${value}>${text}</option>`)}
    </select>
  </label>`;
}

// `choices` holds each facet's [value, count], and `orders` each [sort, title]; without them nothing is sorted or grouped.
export function Sifting({ choices = {}, orders }) {
  const { query } = state.route;
  const facets = Object.keys(choices).filter((facet) => choices[facet].length > 1 || query[facet] || query.group === facet);
  const filter = (facet) => {
    const isAbsent = query[facet] && !choices[facet].some(([value]) => value === query[facet]);
    const values = [...choices[facet], ...(isAbsent ? [[query[facet], 0]] : [])];
    const options = values.map(([value, count]) => [value, valueText(facet, value) + (value === query[facet] ? "" : ` (${figure(count)})`)]);
    return html`<${Choice} key=${facet} label=${FACETS[facet][0]} name=${facet} options=${[["", "All"], ...options]} />`;
  };
  const unfiltered = linkWith(Object.fromEntries(Object.keys(FACETS).map((facet) => [facet, ""])));
  return facets.length > 0 && html`<div class="sifting" role="group" aria-label="Filters">
    ${facets.map(filter)}
    ${orders && html`
      <${Choice} label="Group by" name="group" options=${[["", "Nothing"], ...facets.map((facet) => [facet, FACETS[facet][0]])]} />
      <${Choice} label="Sort by" name="sort" options=${orders} />`}
    ${isFiltered() && html`<a href=${unfiltered}>Clear filters</a>`}
  </div>`;
}

// The heading that stands above this row, if it is the first of its group on the page.
export function groupHeading(rows, index) {
  const [facet, value, count] = rows[index].group ?? [];
  return facet && value !== rows[index - 1]?.group[1] && html`${valueText(facet, value)} <span class="quiet">${figure(count)}</span>`;
}

export function SortableHeading({ title, look, order }) {
  const direction = { [order]: "ascending", [`-${order}`]: "descending" }[state.route.query.sort];
  const next = { ascending: `-${order}`, descending: "" }[direction] ?? order;
  return html`<th scope="col" class=${look} aria-sort=${direction}><a href=${linkWith({ sort: next })}>${title}</a></th>`;
}
