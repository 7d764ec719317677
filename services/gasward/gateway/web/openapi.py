"""The OpenAPI document. `python -m gasward.gateway.web.openapi` prints it."""

import json
from functools import cache
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from gasward.contracts.events import EVENT_KINDS
from gasward.contracts.outputs import Advisory
from gasward.gateway.picture.defect_map import CLASSES, ORDERS
from gasward.gateway.web import bodies
from gasward.gateway.web.events import LARGEST_BODY_BYTES, MOST_EVENTS
from gasward.gateway.web.inbound import INBOUND_PATH
from gasward.gateway.web.replies import LARGEST_PAGE, USUAL_PAGE

API_VERSION = "1.0.0"
Json = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_TEXT = {"type": "string"}
_ANSWERS: tuple[type[BaseModel], ...] = (
    *(bodies.FeedPage, bodies.OpenPage, bodies.Accepted, bodies.DefectPage, bodies.DefectProfile),
    *(bodies.Unparked, bodies.Deliveries, bodies.OrdersHeard, bodies.Error),
    *(bodies.ProgrammeState, bodies.DatesPosted),
)
_ERRORS = {
    400: "The query or the body is malformed.",
    401: "The token is missing or unknown.",
    403: "The caller lacks the right, or the request comes from another site's page.",
    404: "There is no such advisory or section.",
    409: "The programme is not the latest, is outdated or has conflicts, or none can be drawn up.",
    410: "It closed long ago; the feed has it.",
    413: f"The body is over {LARGEST_BODY_BYTES} bytes.",
    415: "The body is not application/json.",
    422: "An event cannot be used, so none was recorded.",
    503: "The gateway is starting, or the broker does not answer. Try again.",
}


@cache
def document() -> Json:
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "gasward gateway",
            "version": API_VERSION,
            "description": (
                "Advisories out to a CMMS, and events back in. GET needs the right `read`. POST "
                "needs `alarms`, `planning`, `recording` or `telemetry`, by what it does, and "
                "`act` means all four. A gateway on loopback may run without tokens."
            ),
        },
        "security": [{"token": []}, {}],
        "paths": _paths(),
        "webhooks": {"advisory": {"post": _webhook()}},
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "schemas": _schemas(),
        },
    }


def _schemas() -> Json:
    asked: list[type[BaseModel]] = [
        *EVENT_KINDS.values(),
        bodies.ParkedChoice,
        bodies.ProgrammeChoice,
    ]
    _, shared = models_json_schema(
        [
            *((model, "serialization") for model in _ANSWERS),
            *((model, "validation") for model in asked),
        ],
        ref_template=_SCHEMAS + "{model}",
    )
    schemas: Json = shared["$defs"]
    for kind, model in EVENT_KINDS.items():
        if kind != "telemetry":
            schemas[model.__name__]["required"].insert(0, "kind")
    return {**schemas, "Event": {"oneOf": [_ref(model) for model in EVENT_KINDS.values()]}}


def _paths() -> Json:
    sizes = {"type": "integer", "minimum": 1, "maximum": LARGEST_PAGE, "default": USUAL_PAGE}
    limit = _parameter("limit", "query", "The most items in a page.", sizes)
    event = {"$ref": _SCHEMAS + "Event"}
    events = {"type": "array", "items": event, "minItems": 1, "maxItems": MOST_EVENTS}
    return {
        "/api/v1/advisories": _get(
            "followAdvisories",
            "Every revision of every advisory, once, and each advisory's in order.",
            bodies.FeedPage,
            _parameter("cursor", "query", "A `next_cursor` or a `feed_cursor`; none is the start."),
            limit,
            _parameter(
                "closed_after",
                "query",
                "Leave out advisories that closed before this event time.",
                {"type": "string", "format": "date-time"},
            ),
        ),
        "/api/v1/advisories/open": _get(
            "listOpenAdvisories",
            "The open advisories by id, for a first load or to reconcile.",
            bodies.OpenPage,
            _parameter("after", "query", "The last page's `next_after`."),
            limit,
        ),
        "/api/v1/advisories/{id}": _get(
            "getAdvisory",
            "The latest revision of an open or recently closed advisory.",
            Advisory,
            _parameter("id", "path", "The advisory's id."),
            errors=(404, 410),
        ),
        **_defect_paths(limit),
        "/api/v1/events": _post(
            "postEvents",
            "Record events. Give each an `id`, so that sending it again is harmless.",
            {"oneOf": [event, events]},
            _answers(202, bodies.Accepted, 413, 415, 422),
        ),
        INBOUND_PATH: _post(
            "reportOrders",
            "Work orders in the CMMS's own form. The token is the `inbound.secret` of its file.",
            {},
            {
                **_answers(200, bodies.OrdersHeard, 413),
                "404": {"description": "The gateway's --cmms file has no `inbound`."},
                "422": {"description": "An order cannot be used. The others were recorded."},
            },
        ),
        "/api/v1/programme": _get(
            "getProgramme", "The latest overhaul programme, as published.", bodies.ProgrammeState
        ),
        "/api/v1/programme/draw-up": _post(
            "drawUpProgramme",
            "Ask for a new programme. It is ready once `is_drawing_up` is false.",
            {"type": "object"},
            _answers(202, bodies.ProgrammeState, 409, 415),
        ),
        "/api/v1/programme/approve": _post(
            "approveProgramme",
            "Post its dates as `response` events. Doing so again is harmless.",
            _ref(bodies.ProgrammeChoice),
            _answers(200, bodies.DatesPosted, 409, 415),
        ),
        "/api/v1/deliveries": _get(
            "getDeliveries",
            "The state of each webhook, the CMMS and each Alertmanager.",
            bodies.Deliveries,
        ),
        "/api/v1/deliveries/retry": _post(
            "retryParked",
            "Send parked deliveries again.",
            _ref(bodies.ParkedChoice),
            _answers(200, bodies.Unparked, 413, 415),
        ),
        "/api/v1/deliveries/dismiss": _post(
            "dismissParked",
            "Give parked deliveries up.",
            _ref(bodies.ParkedChoice),
            _answers(200, bodies.Unparked, 413, 415),
        ),
    }


def _defect_paths(limit: Json) -> Json:
    metres = {"type": "number"}
    stretch = (
        {**_parameter("unit", "query", "A section that has a `wall`."), "required": True},
        _parameter("from_m", "query", "Where the stretch begins; by default at the inlet.", metres),
        _parameter("to_m", "query", "Where it ends; by default at the outlet.", metres),
    )
    orders = [sign + order for order in ORDERS for sign in ("", "-")]
    listing = _get(
        "listDefects",
        "A section's defects as they are assessed: screening for an integrity engineer.",
        bodies.DefectPage,
        *stretch,
        _parameter("class", "query", "Only those of this class.", {"enum": list(CLASSES)}),
        _parameter("sort", "query", "The worst first; a minus reverses it.", {"enum": orders}),
        _parameter("offset", "query", "How many items to skip.", {"type": "integer", "minimum": 0}),
        limit,
        _parameter("format", "query", "With `csv`, all the pages as one file.", {"enum": ["csv"]}),
        errors=(404,),
    )
    listing["get"]["responses"]["200"]["content"]["text/csv"] = {"schema": _TEXT}
    profile = _get(
        "getDefectProfile",
        "A stretch of a section for a chart, of bounded size however many defects it has.",
        bodies.DefectProfile,
        *stretch,
        errors=(404,),
    )
    return {"/api/v1/defects": listing, "/api/v1/defects/profile": profile}


def _webhook() -> Json:
    headers = {
        "webhook-id": "The advisory's id and revision; the same on every retry.",
        "webhook-timestamp": "The time of this attempt, in seconds since 1970.",
        "webhook-signature": "Standard Webhooks signatures; absent if no secret is set.",
    }
    return {
        "operationId": "receiveAdvisory",
        "summary": "One revision of an advisory, unless a map gives the body other fields.",
        "parameters": [_parameter(name, "header", meaning) for name, meaning in headers.items()],
        "requestBody": {"required": True, "content": _json(_ref(Advisory))},
        "responses": {
            "2XX": {"description": "Delivered."},
            "429": {"description": "All deliveries pause for Retry-After, at most an hour."},
            "410": {"description": "Parked, and nothing more is sent until it is retried."},
            "4XX": {"description": "Parked; but 408, 423 and 425 are retried."},
            "default": {"description": "Retried, at most 30 s apart."},
        },
    }


def _get(
    name: str,
    summary: str,
    answer: type[BaseModel],
    *parameters: Json,
    errors: tuple[int, ...] = (),
) -> Json:
    described = {"parameters": list(parameters), "responses": _answers(200, answer, *errors)}
    return {"get": {"operationId": name, "summary": summary, **described}}


def _post(name: str, summary: str, body: Json, answers: Json) -> Json:
    described = {"requestBody": {"required": True, "content": _json(body)}, "responses": answers}
    return {"post": {"operationId": name, "summary": summary, **described}}


def _answers(status: int, answer: type[BaseModel], *errors: int) -> Json:
    answers = {str(status): {"description": "Done.", "content": _json(_ref(answer))}}
    for error in sorted((400, 401, 403, 503, *errors)):
        answers[str(error)] = {"description": _ERRORS[error], "content": _json(_ref(bodies.Error))}
    return answers


def _parameter(name: str, place: str, meaning: str, schema: Json = _TEXT) -> Json:
    needed = place == "path"
    return {"name": name, "in": place, "required": needed, "description": meaning, "schema": schema}


def _json(schema: Json) -> Json:
    return {"application/json": {"schema": schema}}


def _ref(model: type[BaseModel]) -> Json:
    return {"$ref": _SCHEMAS + model.__name__}


if __name__ == "__main__":
    print(json.dumps(document(), indent=2))
