import { Awaiting, isAwaited } from "../actions.js";
import { DAY, day, moment, seconds, sentence, span } from "../format.js";
import { html } from "../html.js";
import { may, present } from "../state.js";
import { RiskByThen } from "./deferral.js";
import { DECIDED } from "./event-words.js";
import { Evidence } from "./evidence.js";
import { Criticality, Flag, Priority, UnitName } from "./marks.js";
import { canRecord, recordWork } from "./record.js";
import { Said } from "./said.js";
import { groupHeading } from "./sifting.js";
import { StationNow } from "./station.js";
import { assign, comment, plan, reopen } from "./work.js";

const COMMENTS_LISTED = 2;

// `remark` adds a line to each row.
export function AdvisoryList({ advisories, onUnitPage, remark }) {
  const row = (advisory) => html`<${AdvisoryRow} key=${advisory.id} advisory=${advisory} onUnitPage=${onUnitPage} remark=${remark} />`;
  const group = (index, title = groupHeading(advisories, index)) => title && html`<li key="group ${advisories[index].group[1]}" class="group">${title}</li>`;
  return html`<ul class="rows panel">${advisories.flatMap((advisory, index) => [group(index), row(advisory)]).filter(Boolean)}</ul>`;
}

export function Due({ time }) {
  const ahead = seconds(time) - present();
  if (ahead < -DAY) return html`<${Flag} severity="warning">${span(-ahead)} late<//>`;
  return ahead < 3600 ? "Due now" : `Due in ${span(ahead)}`;
}

function AdvisoryRow({ advisory, onUnitPage, remark }) {
  const { id, revision, rule, response, assignee, comments = [], work_order: workOrder } = advisory;
  const isDeclined = advisory.status === "withdrawn";
  const answer = [
    response && `${DECIDED[response.decision]}${response.planned ? ` ${response.decision === "defer" ? "to" : "for"} ${day(response.planned)}` : ""}${response.by ? ` by ${response.by}` : ""}${response.programme ? " in the programme" : ""}`,
    workOrder && `${response ? "work" : "Work"} order ${workOrder}`,
    assignee && `${response || workOrder ? "assigned" : "Assigned"} to ${assignee}`,
    response?.note,
  ].filter(Boolean);
  return html`<li class="row" data-row=${id} tabindex="-1">
    <div class="lead"><span>${isDeclined ? "Declined" : html`<${Due} time=${advisory.due} />`}</span><small>${day(isDeclined ? response.time : advisory.due)}</small></div>
    <div class="body">
      <h3>${!onUnitPage && html`<${UnitName} unit=${advisory.unit} />`} ${sentence(advisory.action)} <${Priority} value=${advisory.priority} />${!onUnitPage && html`<${Criticality} value=${advisory.criticality} />`}</h3>
      ${remark && html`<p>${remark(advisory)}</p>`}
      <p>${advisory.reason}</p>
      <${Said} item=${advisory} />
      ${answer.length > 0 && html`<p class="answer">${answer.join(" · ")} ${!remark && html`<${RiskByThen} risk=${advisory.risk_by_then} />`}</p>`}
      ${advisory.delivery && html`<p class="quiet"><${Flag} severity=${advisory.delivery.is_trouble && "warning"}>${advisory.delivery.words}<//></p>`}
      ${comments.length > 0 && html`<${Comments} comments=${onUnitPage ? comments : comments.slice(-COMMENTS_LISTED)} of=${comments.length} />`}
      ${advisory.station_now && html`<${StationNow} name=${advisory.station} station=${advisory.station_now} />`}
      <${Awaiting} item=${advisory} />
      <${Evidence} of=${advisory} figures=${{ ...advisory.evidence, rule, opened: advisory.opened, advisory: `${id}, revision ${revision}` }} />
    </div>
    <${Actions} advisory=${advisory} isDeclined=${isDeclined} />
  </li>`;
}

function Comments({ comments, of }) {
  return html`<ul class="comments" aria-label="Comments">
    ${of > comments.length && html`<li><small>${of - comments.length} earlier on the unit's page</small></li>`}
    ${comments.map(({ by, time, note }) => html`<li>${note} <small>${by && `${by}, `}${moment(time)}</small></li>`)}
  </ul>`;
}

function Actions({ advisory, isDeclined }) {
  const button = (key, title, act, look) => html`<button class=${look} data-key=${key} onClick=${() => act(advisory)}>${title}</button>`;
  const planning = isDeclined ? [button("p", "Reopen", reopen)] : [button("p", "Plan", plan), button("o", "Assign", assign, "plain"), button("c", "Comment", comment, "plain")];
  const buttons = [...(may("recording") && !isDeclined && canRecord(advisory) ? [button("d", "Record as done", recordWork)] : []), ...(may("planning") ? planning : [])];
  return buttons.length > 0 && html`<fieldset class="actions several" disabled=${isAwaited(advisory)}>${buttons}</fieldset>`;
}
