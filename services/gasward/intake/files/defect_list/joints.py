"""What the rows of one run tell of each other. They need not stand in order along the line."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from operator import itemgetter

from gasward.intake.files.defect_list.features import Feature
from gasward.intake.files.defect_list.natures import HARMLESS, Nature, is_cluster, is_end

# Double joints are 24 m long.
_LONGEST_JOINT_M = 26.0
_LONGEST_SLEEVE_M = 30.0
_place = itemgetter(0)


def complete(features: Sequence[Feature]) -> list[tuple[float, float]]:
    """Fills in what each defect leaves to other rows. Returns the stretches under sleeves."""
    _place_by_welds(features)
    placed = [(f.position_m, f) for f in features if f.position_m is not None]
    placed.sort(key=lambda each: (each[0], each[1].nature is not Nature.GIRTH_WELD))
    _carry_down(placed)
    defects = [each for each in placed if each[1].nature not in HARMLESS]
    for start_m, cluster in defects:
        if cluster.nature is Nature.METAL_LOSS and cluster.length_mm and is_cluster(cluster.words):
            _join(cluster, _between(defects, start_m, start_m + cluster.length_mm / 1000))
    sleeves = list(_sleeves(placed))
    for stretch in sleeves:
        for feature in _between(defects, *stretch):
            feature.remarks += ("listed under a sleeve",)
    return sleeves


def _place_by_welds(features: Sequence[Feature]) -> None:
    welds = {f.weld: f.position_m for f in features if f.nature is Nature.GIRTH_WELD and f.weld}
    for feature in features:
        weld_m = welds.get(feature.weld or "")
        if feature.position_m is None and weld_m is not None and feature.offset_m is not None:
            feature.position_m = weld_m + feature.offset_m


def _carry_down(placed: list[tuple[float, Feature]]) -> None:
    """A tally names a weld once for its joint, and often a wall only where it changes."""
    weld, weld_m, named_m = None, None, 0.0
    line_wall_mm = joint_wall_mm = None
    for position_m, feature in placed:
        is_weld = feature.nature is Nature.GIRTH_WELD
        if is_weld or feature.weld not in (None, weld) or position_m - named_m > _LONGEST_JOINT_M:
            weld, named_m, joint_wall_mm = feature.weld, position_m, None
            weld_m = position_m if is_weld else None
        if is_weld:
            line_wall_mm = feature.wall_mm or line_wall_mm
            continue
        if feature.offset_m is not None:
            start_m = position_m - feature.offset_m
            if feature.weld is None and weld_m is not None and abs(start_m - weld_m) > 1:
                # It counts from a weld that the list does not name.
                weld, joint_wall_mm = None, None
            weld_m = start_m
        elif weld_m is not None:
            feature.offset_m = round(position_m - weld_m, 4)
        feature.weld = feature.weld or weld
        if feature.nature not in HARMLESS:
            joint_wall_mm = feature.wall_mm or joint_wall_mm
            feature.wall_mm = joint_wall_mm or line_wall_mm


def _join(cluster: Feature, within: list[Feature]) -> None:
    members = [f for f in within if f.nature in (Nature.UNSAID, Nature.METAL_LOSS)]
    for member in members:
        member.nature = Nature.METAL_LOSS
    if not cluster.has_depth:
        cluster.is_deeper = any(member.is_deeper for member in members)
        cluster.depth_mm = max((f.depth_mm for f in members if f.depth_mm), default=None)
        percents = (f.depth_percent for f in members if f.depth_percent)
        cluster.depth_percent = max(percents, default=None)


def _sleeves(placed: list[tuple[float, Feature]]) -> Iterator[tuple[float, float]]:
    begun: list[tuple[float, float]] = []
    for position_m, feature in placed:
        if feature.nature is not Nature.SLEEVE:
            continue
        if not is_end(feature.words):
            begun.append((position_m, position_m + (feature.length_mm or 0.0) / 1000))
        elif begun and position_m - begun[-1][0] <= _LONGEST_SLEEVE_M:
            yield begun.pop()[0], position_m
    yield from begun


def _between(placed: list[tuple[float, Feature]], start_m: float, end_m: float) -> list[Feature]:
    first, last = bisect_left(placed, start_m, key=_place), bisect_right(placed, end_m, key=_place)
    return [feature for _, feature in placed[first:last]]
