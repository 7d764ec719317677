// What surrounds every page: navigation, the state of the connection, dialogs.
import { forgetToken } from "../api.js";
import { clock, figure, moment, span, usesUtc, zone } from "../format.js";
import { html } from "../html.js";
import { PAGES } from "../pages/index.js";
import { link } from "../route.js";
import { toggleSound } from "../sound.js";
import { isReplay, now, prefer, preference, state } from "../state.js";
import { Dialog, Field, ask } from "./dialog.js";
import { Mark } from "./marks.js";
import { SignIn } from "./sign-in.js";

const KEYS = [
  ["1 to 9", "Go to a page"],
  ["/", "Search; Enter then goes to the first row"],
  ["j, k", "Next row, previous row"],
  ["Enter", "Open the row's unit"],
  ["a, s", "Acknowledge an alert and go to the next, shelve it"],
  ["u", "Take an acknowledgement back"],
  ["p, d", "Plan an advisory, record its work as done"],
  ["o, c", "Assign an advisory, comment on it"],
  ["r, x", "Record something for a unit, tick it for comparing"],
  ["i, n", "Ask for an inspection on an early warning, mark it as normal"],
  ["e", "Show the evidence"],
  ["[, ]", "Previous page, next page of a list"],
  ["Esc", "Close a dialog"],
];

export function Frame({ page }) {
  if (state.needsToken) return html`<${SignIn} />`;
  const { data, failure, lost, status } = state;
  const pageLink = ({ name, title }, index) => html`
    <a href=${link(name)} data-key=${index + 1} aria-current=${name === page.name ? "page" : null}>${title}<${Counts} page=${name} /></a>`;
  return html`
    <header>
      <div class="top">
        <a class="brand" href=${link("alerts")}>gasward</a>
        <nav aria-label="Pages">${PAGES.filter((each) => !each.unlisted).map(pageLink)}</nav>
        <${Tools} />
      </div>
      <div role="alert"><${Banner} /></div>
    </header>
    <main key=${page.name} data-page=${page.name} class=${lost || status?.broker_up === false ? "frozen" : ""}>
      ${failure && !lost && html`<p class="trouble">${failure}</p>`}
      ${data ? html`<${page.View} data=${data} query=${state.route.query} />` : !failure && html`<p class="empty">Loading…</p>`}
    </main>
    ${state.dialog && html`<${Dialog} key=${state.dialog.id} ...${state.dialog} />`}
    <p class="spoken" aria-live="assertive">${status?.unacknowledged > 0 && `Unacknowledged alerts: ${status.unacknowledged}`}</p>
    <div role="status">${state.notice && html`<p class="notice">${state.notice}</p>`}</div>
  `;
}

function Counts({ page }) {
  const status = state.status;
  if (!status?.caught_up) return null;
  const count = (severity, number, label = severity) =>
    number > 0 && html`<span class="count" title=${label}><${Mark} severity=${severity} label=${label} />${figure(number)}</span>`;
  if (page === "alerts") return [count("critical", status.critical + status.cleared_unseen), count("warning", status.warning)];
  if (page === "system") return count("warning", status.parked + status.failing, "delivery problems");
  if (page === "audit") return count("warning", Number(Boolean(status.audit_failure)), "not being kept");
  const waiting = { planner: status.advisories, "early-warnings": status.early_warnings }[page];
  return waiting > 0 && html`<span class="count quiet">${figure(waiting)}</span>`;
}

function Tools() {
  const { lost, session, status } = state;
  const isLive = !lost && status?.broker_up && status.caught_up && !status.problem && !status.stale;
  return html`<div class="tools">
    ${status && html`<span class=${isLive ? "quiet" : "trouble"}>${isLive ? "Live" : "Not live"}</span>`}
    <button class="plain figures" title="Switch between local time and UTC" onClick=${() => prefer("zone", usesUtc() ? "local" : "utc")}>
      ${clock(now())} ${zone()}
    </button>
    ${session && html`<button class="plain" onClick=${session.name ? signOut : askName}>${session.name ?? (preference("name") || "Your name")}</button>`}
    <button class="plain wide-only" onClick=${toggleSound}>Sound ${state.audio ? "on" : "off"}</button>
    <button class="plain wide-only" data-key="?" onClick=${showKeys}>Keys</button>
  </div>`;
}

function Banner() {
  const { heardAt, lost, status } = state;
  const banner = (severity, lead, text) =>
    html`<p class="banner ${severity}"><${Mark} severity=${severity} /><span><strong>${lead}</strong> ${text}</span></p>`;
  if (lost && state.signedOut) return banner("critical", "Your sign-on has ended.", "New alerts will not show. Load this page again to sign on.");
  if (lost) {
    const since = heardAt ? `What you see is from ${moment(status.now)}, and new alerts will not show.` : "";
    return banner("critical", "No connection to the gateway.", `${since} Trying again.`);
  }
  if (!status) return null;
  if (!status.broker_up) return banner("critical", "The gateway has lost the broker.", "New alerts will not show until it is back.");
  if (!status.caught_up) return banner("warning", "The gateway is not ready.", "It is still reading its topics.");
  if (status.problem) return banner("critical", "The gateway is not well:", `${status.problem}.`);
  if (status.last_input === null) return banner("warning", "No data yet.", "No worker has taken in an event.");
  if (status.stale) {
    const text = `No worker has taken in an event for ${span(status.now - status.last_input)}. Check the collectors and the workers.`;
    return banner("warning", "The data is stale.", text);
  }
  return isReplay() && html`<p class="banner" aria-hidden="true">
    <span>The fleet's latest event is of <strong>${moment(status.present)}</strong>. Ages and due dates count from then.</span>
  </p>`;
}

function showKeys() {
  const rows = KEYS.map(([keys, meaning]) => html`<dt><kbd>${keys}</kbd></dt><dd>${meaning}</dd>`);
  ask({ title: "Keys", body: () => html`<dl class="pairs">${rows}</dl>` });
}

function askName() {
  ask({
    title: "Your name",
    intro: "It is recorded with what you do from this browser.",
    body: () => html`<${Field} label="Name" name="name" maxlength="100" defaultValue=${preference("name")} />`,
    verb: "Save",
    submit: ({ name }) => prefer("name", name ?? ""),
  });
}

function signOut() {
  const { name, proof, rights } = state.session;
  ask({
    title: name,
    intro: `${proof === "proxy" ? "Signed on through your company's proxy." : "Signed in with a token."} Rights: ${rights.join(", ")}.`,
    verb: proof === "token" && "Sign out",
    submit: () => {
      forgetToken();
      location.reload();
    },
  });
}
