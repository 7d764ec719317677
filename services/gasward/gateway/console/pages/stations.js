import { get } from "../api.js";
import { html } from "../html.js";
import { Empty, Pager, Search } from "../parts/listing.js";
import { UnitName } from "../parts/marks.js";
import { Reserve, StationFigures, Stock } from "../parts/station.js";

const CARDS = 24;

function Card({ unit, details: { station } }) {
  return html`<section class="panel padded" data-row tabindex="-1">
    <header class="bar"><h3><${UnitName} unit=${unit} /></h3>${station && html`<span><${Reserve} station=${station} /></span>`}</header>
    ${station ? html`<${StationFigures} station=${station} />` : html`<p class="quiet">None of its units has been heard yet.</p>`}
  </section>`;
}

function View({ data: { items, total, depots } }) {
  return html`
    <div class="bar"><h1>Stations and stock</h1><${Search} hint="Station or depot" /></div>
    ${!items.length && !depots.length && html`<${Empty}>The fleet file has no <code>stations</code> and no <code>depots</code>.<//>`}
    <div class="cards">${items.map((item) => html`<${Card} key=${item.unit} ...${item} />`)}</div>
    <${Pager} total=${total} rows=${CARDS} />
    ${depots.map(
      ({ unit, details: { stock } }) => html`
        <div class="bar later"><h2>Stock at <${UnitName} unit=${unit} /></h2></div>
        ${stock ? html`<${Stock} stock=${stock} />` : html`<p class="empty panel">Nothing has been counted or reported yet.</p>`}`,
    )}
  `;
}

export default { name: "stations", title: "Stations", load: (query) => get("console/stations", { ...query, limit: CARDS }), View };
