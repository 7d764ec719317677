"""A CMMS's words for what happened, and for how far a work order has come."""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum

from gasward.fleet.exports import Exports
from gasward.intake.fields import CHOICES, KINDS
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import keyword, shown

IGNORE = "ignore"
DONE = "done"
# As the kind of a file: a list of defects that digs have measured.
DIG = "dig"
# What a vendor's word in a list of defects can be said to mean.
LIST_WORDS = (*CHOICES["defect"]["feature"].values(), "leak", "sleeve")
# Each word that can stand for an event, with the fields that it sets.
MEANINGS: dict[str, dict[str, str]] = {
    **{word: {"kind": kind} for word, kind in KINDS.items()},
    **{
        word: {"kind": kind, field: value}
        for kind, field in (("maintenance", "work"), ("status", "status"))
        for word, value in CHOICES[kind][field].items()
    },
    # The words of tables of lives.
    "failed": {"kind": "failure"},
    **{word: {"kind": "telemetry"} for word in ("censored", "suspended", "suspension", "survived")},
    IGNORE: {"kind": IGNORE},
}
# A CMMS has a word for a medium repair, but seldom a column for what it restores.
_MEDIUM_REPAIR = re.compile(r"\s*repair\s*:\s*(0?\.\d+|[01](?:\.0*)?)\s*", re.IGNORECASE)
# These happen only when their order is carried out. A failure has happened when it is reported.
ORDERED_KINDS = ("maintenance", "inspection", "installation", "calibration", "patrol")
# The headings and keys under which a CMMS says how far an order has come.
STATUS_HEADING = re.compile(
    r"((wo|work_?order|work|order|job|task|system|sys|user|anwender|current)[._]*)?"
    r"(status|stat|статус)(_?(code|desc\w*|name|text))?|(wo|work_?order|order|job)_?state|sttxt"
)
CANCELLED_HEADING = re.compile(r"(is_?)?(cancell?ed|deleted|void(ed)?)|deletion_flag")
DONE_HEADING = re.compile(r"(is_?)?(done|completed?|finished)")


class Progress(IntEnum):
    """Where an order has several statuses at once, as in SAP, the highest decides."""

    PENDING = 0
    DONE = 1
    CANCELLED = 2


# Maximo's codes, SAP's in English and German, and the words that other systems use.
_STATUSES = {
    Progress.PENDING: "wappr appr wsch wmatl wpcond inprg sched crtd rel pcnf eröf frei trück "
    "i0001 i0002 i0010 osno nopr waiting_on_plant_cond waiting_on_plant_conditions "
    "waiting_to_be_scheduled waiting_for_material partially_confirmed partially_completed "
    "new open opened reopened draft created requested submitted approved unapproved released "
    "unreleased planned planning scheduled assigned issued ready queued started active pending "
    "waiting waiting_approval waiting_on_approval waiting_for_approval awaiting_approval "
    "pending_approval waiting_for_parts waiting_on_material awaiting_parts in_progress inprogress "
    "work_in_progress wip hold on_hold onhold deferred postponed backlog overdue incomplete "
    "suspended not_started not_done not_completed offen geplant "
    "новий новый відкрито відкритий открыт заплановано запланирован запланировано в_роботі "
    "в_работе виконується выполняется не_виконано не_выполнено відкладено отложен",
    Progress.DONE: "comp close histedit teco clsd cnf tabg abgs rück done complete completed "
    "i0009 i0045 i0046 noco edited_in_history business_completed "
    "closed finished ended resolved executed performed technically_completed technically_complete "
    "work_complete work_completed closed_complete closed_completed erledigt abgeschlossen "
    "виконано виконаний выполнен выполнено завершено завершений завершен закрито закритий "
    "закрыт закрыто",
    Progress.CANCELLED: "can canc dlfl dlt ncmp lövm nabg cancel cancelled canceled rejected "
    "i0013 i0076 deletion_flag not_required not_needed not_performed wont_do won't_do won't_fix "
    "declined denied void voided deleted duplicate withdrawn aborted skipped closed_incomplete "
    "closed_skipped closed_cancelled closed_canceled storniert "
    "скасовано скасований відхилено отменен отменено отклонен отклонено",
}
_BY_STATUS = {word: progress for progress, words in _STATUSES.items() for word in words.split()}
_SAP_STATUSES = re.compile(
    r"(?!NOT? )(?:[A-ZÄÖÜ]{2,4}|[IE]\d{4})(?: +(?:[A-ZÄÖÜ]{2,4}|[IE]\d{4}))+"
)
# Among SAP's system statuses this says that capacity was not checked.
_NOT_CANCELLED = "CANC"
_BETWEEN_PARTS = re.compile(r"\s*[-–:/(),]\s*|(?<=\d)\s+")


def is_undone(progress: Progress | None, kind: str | None) -> bool:
    """Whether an order for this kind of event, or for an unknown one, tells of nothing so far."""
    waits = progress is Progress.PENDING and (kind is None or kind in ORDERED_KINDS)
    return waits or progress is Progress.CANCELLED


def unknown_meaning(meaning: str, *, of_status: bool = True) -> str | None:
    """What is wrong with this as the right-hand side of a word, or else as a kind."""
    others = [DONE, *LIST_WORDS] if of_status else [DIG]
    if keyword(meaning) in (*MEANINGS, *map(keyword, others)):
        return None
    if of_status and keyword(meaning).startswith("repair"):
        advice = "Write `repair`, or `repair:0.4` for one that restores that share, from 0 to 1."
        return None if _MEDIUM_REPAIR.fullmatch(meaning) else f"{shown(meaning)}: {advice}"
    choices = ", ".join([*{list(fields.values())[-1]: 0 for fields in MEANINGS.values()}, *others])
    return f"{shown(meaning)} is no kind, work or status. Use one of {choices}."


def word_mistakes(exports: Exports) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each kind and meaning that does not exist, with its path below `exports`."""
    files = [(("files", name), entry) for name, entry in exports.files.items()]
    for path, entry in files:
        if entry.kind and (message := unknown_meaning(entry.kind, of_status=False)):
            yield (*path, "kind"), message
    for place, words in [((), exports.words), *((path, entry.words) for path, entry in files)]:
        for word, meaning in words.items():
            if message := unknown_meaning(meaning):
                yield (*place, "words", word), message


class Words:
    def __init__(self, given: Mapping[str, str]) -> None:
        self._given = {keyword(word): keyword(meaning) for word, meaning in given.items()}
        self._medium_repairs = {
            keyword(word): {**MEANINGS["repair"], "restores": found[1]}
            for word, meaning in given.items()
            if (found := _MEDIUM_REPAIR.fullmatch(meaning))
        }
        # The words that were met and not understood, in the order in which they came.
        self.unknown: dict[str, None] = {}

    def meaning(self, cell: str) -> dict[str, str]:
        if not (fields := self.known_meaning(cell)):
            self.unknown[cell] = None
            raise UnusableError(
                "invalid",
                f"{shown(cell)} is not a known kind of event, work or status. Say what it means "
                'with --word "WORD=repair" (or overhaul, service, failure, ignore, ...). '
                "For a medium repair give the share that it restores, as in repair:0.4.",
            )
        return fields

    def known_meaning(self, cell: str) -> dict[str, str]:
        """Empty for a word that stands for no event."""
        word = keyword(cell)
        return self._medium_repairs.get(word) or MEANINGS.get(self._given.get(word, word), {})

    def progress(self, status: str) -> Progress | None:
        """None for a word that is not known as the status of an order."""
        word = keyword(status)
        if (given := self._given.get(word)) is not None:
            if given == IGNORE:
                return Progress.CANCELLED
            return None if MEANINGS.get(given, {}).get("kind") == "status" else Progress.DONE
        if (known := _BY_STATUS.get(word.replace("ё", "е"))) is not None:
            return known
        if _SAP_STATUSES.fullmatch(status):
            steps = (self.progress(code) for code in status.split() if code != _NOT_CANCELLED)
            return max((step for step in steps if step is not None), default=None)
        # As in `90 - Closed` or `COMP (Completed)`. `Closed - No work found` stays unknown.
        parts = [part for part in _BETWEEN_PARTS.split(status) if part and not part.isdecimal()]
        said = set() if parts == [status] else set(map(self.progress, parts))
        if Progress.CANCELLED in said and None not in said:
            return Progress.CANCELLED
        return said.pop() if len(said) == 1 else None
