// One figure of each defect against its distance from the inlet. Dragging across it zooms.
//   field: that figure; upTo: the top of its axis; limit: {value, label}; range: [from, to] in metres;
//   stretches: [{from_m, to_m, look}], drawn as bands; onZoom: is given a new range.
import { figure } from "../format.js";
import { Component, html } from "../html.js";
import { CLASSES, place, pointWords } from "./defect-words.js";

const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [200, 40, 14, 10, 24];
const NEAR_PX = 14;
const LEAST_DRAG_PX = 6;
const CLICK_ZOOM = 10;

// Each class has a shape of its own, for those who cannot tell the colours apart.
const SHAPES = {
  immediate: "m-4.5 0l4.5 -4.5l4.5 4.5l-4.5 4.5z",
  unassessed: "m-3.5 -3.5h7v7h-7z",
  scheduled: "m0 -4l4 7h-8z",
  monitored: "m-1.8 0a1.8 1.8 0 1 0 3.6 0a1.8 1.8 0 1 0 -3.6 0",
  accepted: "m-3.5 0h7m-3.5 -3.5v7",
  repaired: "m-3 -3l6 6m0 -6l-6 6",
};

export const Shape = ({ name }) => html`<svg class="shape" viewBox="-6 -6 12 12" aria-hidden="true"><path class=${name} d="M0 0${SHAPES[name]}" /></svg>`;

function ticks(from, to, most) {
  const rough = (to - from) / most;
  const step = [1, 2, 5, 10].map((times) => times * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => Number(((first + at) * step).toPrecision(12)));
}

export class DefectChart extends Component {
  state = { width: 0, pointed: null, drag: null };

  componentDidMount() {
    this.sizing = new ResizeObserver(([{ contentRect }]) => this.setState({ width: contentRect.width }));
    this.sizing.observe(this.base.lastChild);
  }

  componentWillUnmount() {
    this.sizing.disconnect();
  }

  x(metres) {
    const [from, to] = this.props.range;
    return LEFT + Math.min(1, Math.max(0, (metres - from) / (to - from))) * (this.state.width - LEFT - RIGHT);
  }

  // A defect without the figure lies on the top edge, so that it is never read as sound.
  y = (value) => TOP + (1 - Math.min(1, (value ?? Infinity) / this.props.upTo)) * (HEIGHT - TOP - BOTTOM);

  metres(x) {
    const [from, to] = this.props.range;
    return from + ((x - LEFT) / (this.state.width - LEFT - RIGHT)) * (to - from);
  }

  at({ clientX, clientY, currentTarget }) {
    const { left, top } = currentTarget.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  nearest([x, y]) {
    const away = (point) => Math.hypot(this.x(point.position_m) - x, this.y(point[this.props.field]) - y);
    const point = this.props.points.reduce((best, each) => (best && away(best) <= away(each) ? best : each), null);
    return point && away(point) <= NEAR_PX ? point : null;
  }

  press = (event) => {
    const [x] = this.at(event);
    event.currentTarget.setPointerCapture(event.pointerId);
    this.setState({ drag: [x, x] });
  };

  move = (event) => {
    const [at, { drag }] = [this.at(event), this.state];
    this.setState(drag ? { drag: [drag[0], at[0]] } : { pointed: this.nearest(at) });
  };

  release = (event) => {
    const [at, { drag }, { range, onZoom }] = [this.at(event), this.state, this.props];
    this.setState({ drag: null, pointed: null });
    if (!drag) return;
    if (Math.abs(at[0] - drag[0]) >= LEAST_DRAG_PX) return onZoom([drag[0], at[0]].map((x) => this.metres(x)).sort((a, b) => a - b));
    const [point, half] = [this.nearest(at), (range[1] - range[0]) / CLICK_ZOOM / 2];
    if (point) onZoom([point.position_m - half, point.position_m + half]);
  };

  plot() {
    const [{ title, points, field, upTo, limit, range, stretches }, { width, drag, pointed }] = [this.props, this.state];
    const band = (from, to, look) => html`<rect class=${look} x=${Math.min(from, (from + to) / 2 - 1)} width=${Math.max(2, to - from)} y=${TOP} height=${HEIGHT - TOP - BOTTOM} />`;
    const rule = (value, look) => html`<line class=${look} x1=${LEFT} x2=${width - RIGHT} y1=${this.y(value)} y2=${this.y(value)} />`;
    const marks = (name) => points.filter((point) => point.class === name).map((point) => `M${this.x(point.position_m).toFixed(1)} ${this.y(point[field]).toFixed(1)}${SHAPES[name]}`);
    const leave = () => this.setState({ drag: null, pointed: null });
    return html`<svg width=${width} height=${HEIGHT} role="img" aria-label="Chart of ${title}" onPointerDown=${this.press} onPointerMove=${this.move} onPointerUp=${this.release} onPointerLeave=${leave} onPointerCancel=${leave}>
      ${ticks(0, upTo, 6).map((value) => html`${rule(value, "grid")}<text x=${LEFT - 6} y=${this.y(value) + 4} text-anchor="end">${figure(value)}</text>`)}
      ${ticks(...range, width / 110).map((metres) => html`<text x=${Math.min(this.x(metres), width - 24)} y=${HEIGHT - 6} text-anchor="middle">${range[1] - range[0] > 2000 ? `km ${metres / 1000}` : place(metres)}</text>`)}
      ${stretches.map(({ from_m: from, to_m: to, look }) => band(this.x(from), this.x(to), look))}
      ${Object.keys(CLASSES).reverse().map((name) => html`<path class=${name} d=${marks(name).join("")} />`)}
      ${rule(limit.value, "limit")}<text class="over" x=${LEFT + 4} y=${this.y(limit.value) + 13}>${limit.label}</text>
      ${pointed && html`<circle class="pointed" cx=${this.x(pointed.position_m)} cy=${this.y(pointed[field])} r="8" />`}
      ${drag && band(Math.min(...drag), Math.max(...drag), "dragged")}
    </svg>`;
  }

  render({ title }, { width, pointed }) {
    return html`<figure class="chart panel along">
      <figcaption><strong>${title}</strong><span class="figures">${pointed && pointWords(pointed)}</span></figcaption>
      <div>${width > 0 && this.plot()}</div>
    </figure>`;
  }
}
