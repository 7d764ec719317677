"""What a section remembers of its defects: only the few that can come to matter."""

import math
import zlib
from functools import cached_property

import msgspec

from gasward.unit.facts import NEVER


class Spot(msgspec.Struct, omit_defaults=True):
    """Defects that act as one, named after the deepest. Its depth includes the tolerance."""

    name: str | None
    feature: str
    position_m: float
    length_mm: float
    wall_mm: float
    depth_mm: float
    tolerance_mm: float
    mm_per_year: float
    seen_s: float
    immediate_s: float
    members: int = 1
    is_sized: bool = True
    thins: bool = True
    leaks: bool = False
    is_dug: bool = False
    # The latest run did not report it.
    is_missing: bool = False
    # At the defect when it was found, if its list says so.
    found_mpa: float | None = None
    girth_weld: str | None = None
    weld_offset_m: float | None = None
    clock: float | None = None


class Dig(msgspec.Struct, omit_defaults=True):
    key: str
    from_m: float
    to_m: float
    defects: int
    # Its class when it was last seen.
    grade: int
    due_s: float
    immediate_s: float
    # Its most urgent flaw, then its weakest and its deepest metal loss.
    spots: list[Spot]
    methods: list[str]
    conditional_methods: list[str]
    thinnest_mm: float
    # The kinds of feature in it that have no failure pressure.
    unassessed: list[str] = []


class Site(msgspec.Struct):
    """How an advisory finds its dig again: by its worst defect's last and first sightings."""

    identities: tuple[str, str]
    position_m: float


class Rest(msgspec.Struct):
    """The digs that are not kept one by one."""

    # By the number of a month: how many more become immediate, scheduled, or due within the lead.
    immediate: dict[int, int] = {}
    scheduled: dict[int, int] = {}
    advisable: dict[int, int] = {}
    digs: int = 0
    unassessed: int = 0
    # Those of the unassessed that become immediate.
    overtaken: dict[int, int] = {}


class Digest(msgspec.Struct):
    """A survey in brief. It holds until the defects, the repairs or the settings change."""

    basis: str = ""
    # The run on whose odometer the positions are.
    run: str | None = None
    digs: list[Dig] = []
    rest: Rest = msgspec.field(default_factory=Rest)
    # Those that can be the first to be overloaded, at any pressures and for decades.
    weakest: list[Spot] = []
    # When the advice changes with no new input.
    changes_s: list[float] = []
    sites: dict[str, Site] = {}
    landmarks: list[str] = []
    inspected_s: float = NEVER
    inspection_years: float = math.inf
    # By the id of a repair: the digs that it closes, or why it closes none.
    closes: dict[str, list[str]] = {}
    unused: dict[str, str] = {}
    # Of a latest run that does not fit the earlier ones: the share of defects that it shares.
    misfit_share: float | None = None
    # For the prognosis.
    tally: dict[str, int | float | None] = {}


class Excess(msgspec.Struct):
    spot: Spot
    limit_mpa: float
    pressure_mpa: float
    read_s: float


class Watch(msgspec.Struct):
    """The line's pressure against what its defects allow."""

    # The latest values as they were sent, when, and those that have been bad since.
    signals: dict[str, float] = {}
    signal_times_s: dict[str, float] = {}
    bad: list[str] = []
    moment_s: float = math.inf
    previous_s: float = math.inf
    # The weakest spots' limits on one day, the lowest first, each with its spot's number.
    limits: list[tuple[float, int]] = []
    day: int = 0
    firing: Excess | None = None
    # Since when the pressure has called for the alert to fire, grow or end.
    turned_s: float | None = None
    turns_off: bool = False


class Outlook(msgspec.Struct):
    """What the digest means at one time."""

    phase: tuple[int, bool, tuple[str, ...]] = (-1, False, ())
    # Numbers in `Digest.digs`: those that are advised, and the most urgent of those that wait.
    advised: list[int] = []
    first_waiting: int | None = None
    # These take no place, and are still judged so that they return if they get worse.
    declined: list[int] = []
    # Digs by class: all of them, and those that wait for a place among the advisories.
    digs: dict[str, int] = {}
    waiting: dict[str, int] = {}


class PackedDigest(msgspec.Struct, dict=True):
    """A unit's memories are saved again after each reading, and this one seldom changes."""

    data: bytes = b""

    @classmethod
    def of(cls, digest: Digest) -> "PackedDigest":
        return cls(zlib.compress(msgspec.msgpack.encode(digest)))

    @cached_property
    def unpacked(self) -> Digest:
        if not self.data:
            return Digest()
        return msgspec.msgpack.decode(zlib.decompress(self.data), type=Digest)


class Defects(msgspec.Struct):
    packed: PackedDigest = msgspec.field(default_factory=PackedDigest)
    watch: Watch = msgspec.field(default_factory=Watch)
    # The readings as they were when defects were found, by that time.
    found: dict[float, dict[str, float]] = {}
    # The least that any defect allowed when it was last measured.
    lowest_mpa: float = math.inf
    # The digs that a planner had taken up by the last refold.
    taken_up: list[str] = []
    # And those that one had declined.
    declined: list[str] = []
    outlook: Outlook = msgspec.field(default_factory=Outlook)
    is_news: bool = True
    launched_s: float = NEVER

    @property
    def digest(self) -> Digest:
        return self.packed.unpacked
