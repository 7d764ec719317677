"""The programme: as it was published, drawn up again, and approved."""

from aiohttp import web
from pydantic import ValidationError

from gasward.gateway.programme.desk import NO_PROGRAMME, NotNowError
from gasward.gateway.rights import PLANNING
from gasward.gateway.web.access import caller, needs
from gasward.gateway.web.bodies import DatesPosted, ProgrammeChoice, ProgrammeState
from gasward.gateway.web.replies import Problem, json_body, reply, when_ready

routes = web.RouteTableDef()


@routes.get("/api/v1/programme")
async def programme(request: web.Request) -> web.Response:
    return await _state(request)


@routes.post("/api/v1/programme/draw-up")
@needs(PLANNING)
async def draw_up(request: web.Request) -> web.Response:
    try:
        when_ready(request).programme.ask_for_another(caller(request))
    except NotNowError as error:
        raise Problem(409, str(error)) from error
    return await _state(request, 202)


@routes.post("/api/v1/programme/approve")
@needs(PLANNING)
async def approve(request: web.Request) -> web.Response:
    desk = when_ready(request).programme
    try:
        choice = ProgrammeChoice.model_validate(await json_body(request))
        posted = await desk.approve(
            choice.id, caller(request), choice.by, despite_conflicts=choice.despite_conflicts
        )
    except ValidationError as error:
        example = '{"id": "...", "despite_conflicts": false}'
        raise Problem(400, f"Send the `id` of the programme, as in {example}.") from error
    except NotNowError as error:
        raise Problem(409, str(error)) from error
    return reply(DatesPosted(posted=posted).model_dump())


async def _state(request: web.Request, status: int = 200) -> web.Response:
    parts = when_ready(request)
    desk, store = parts.programme, parts.programme.store
    if parts.board.fleet.file.programme is None:
        state = ProgrammeState(trouble=NO_PROGRAMME)
    else:
        if parts.health.broker_up:
            await store.refresh()
        edition, approval = store.edition, store.approval
        state = ProgrammeState(
            id=edition.id if edition else None,
            drawn_up=edition.drawn_up_s if edition else None,
            approved=approval.time_s if approval else None,
            approved_by=approval.by if approval else None,
            is_outdated=desk.is_outdated,
            is_drawing_up=desk.is_drawing_up,
            trouble=store.refusal or desk.failure,
            unsent=sorted(desk.unsent()),
            programme=store.programme,
        )
    return web.Response(
        text=state.model_dump_json(), status=status, content_type="application/json"
    )
