"""The fleet's present for a programme, as a gateway's board has it."""

from hashlib import blake2b

import msgspec

from gasward.gateway.picture.board import Board
from gasward.gateway.picture.records import AdvisoryRecord
from gasward.unit.advisories import BOOKED


def published(board: Board) -> tuple[list[bytes], list[bytes]]:
    """The latest prognoses and the open advisories, for `present_of`."""
    prognoses = [each.prognosis.raw for name, each in board.latest.items() if board.member(name)]
    return prognoses, [each.raw for each in board.advisories.active.values()]


def grounds(board: Board, fleet_digest: str) -> str:
    """A digest of the facts whose change calls for a new programme. An approval changes none."""
    facts: list[object] = []
    for name, latest in sorted(board.latest.items()):
        prognosis = latest.prognosis
        if (outlook := prognosis.details.programme) and board.member(name):
            status = prognosis.status if prognosis.status not in ("running", "standby") else None
            versions = prognosis.settings_version, prognosis.model_version
            facts.append(
                (name, status, outlook.renewed_s, len(prognosis.details.declined), versions)
            )
    for name, advisory in sorted(overhauls(board).items()):
        answer = advisory.response
        fixed = answer.planned if answer and not answer.programme else None
        if fixed or advisory.rule != BOOKED:
            facts.append((name, advisory.id, advisory.priority, fixed))
    return blake2b(msgspec.json.encode([fleet_digest, facts]), digest_size=12).hexdigest()


def overhauls(board: Board) -> dict[str, AdvisoryRecord]:
    """Those that are open for machines, by unit."""
    return {
        each.unit: each
        for each in board.advisories.active.values()
        if each.action == "overhaul" and each.type is not None
    }
