"""What a column of a list of defects holds, and in which measure, from its heading."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from gasward.contracts.measures import compare
from gasward.intake.spelling import caseless, keyword, tidy

PERCENT, FRACTION, DEGREES, HOURS, MINUTES = "%", "fraction", "degrees", "hours", "h:mm"
# A depth as a share of the diameter is a dent's.
OF_DIAMETER = "%od"
_LENGTHS = {
    "mm": "mm|мм|millimet(?:er|re)s?",
    "cm": "cm|см",
    "km": "km|км",
    "m": "m|м|met(?:er|re)s?",
    "in": 'in|inch|inches|"|дюйм\\w*',
    "ft": "ft|feet|foot",
    "mil": "mils?|thou",
    "mi": "mi|miles?",
}
_MEASURES = {
    OF_DIAMETER: r"% ?(?:of )?(?:od|id|d|dn|дн|diameter)",
    PERCENT: r"(?:%|pct|percent(?:age)?|perc|процент\w*|відсот\w*)"
    r"(?: ?(?:of |от |від )?(?:n?wt|t|wall(?: thickness)?|толщин\w+|товщин\w+)(?: ст\w+)?)?",
    MINUTES: r"(?:h+r?s?|ч|час|год|г) ?[: ] ?(?:mi?n?|mm|мин|хв|м)(?: ss)?|hhmm|чч:мм",
    DEGREES: r"°|deg(?:rees?)?|grad|град\w*",
    HOURS: r"h|hrs?|hours?|ч|час|часы|год",
    FRACTION: "fraction|ratio|доля|доли|частка",
    **_LENGTHS,
}
# By these a file's code page is known.
FOREIGN_WORDS = "глубина глибина длина довжина ширина расстояние відстань дистанция дистанція länge"
_MILE_MM = 1_609_344.0
_LAST = 10
_LONGEST_HEADING = 200

_OF = r"(?:(?:feature|anomaly|defect|indication|metal loss|ml|corrosion|ili|reported|pit) )*"
_ITS = r"(?: (?:дефект\w*|аномал\w+|особ\w+))?"
_NUMBER = r"(?:no|nr|num|number|id|n)"
_WELD = r"(?:girth weld|girthweld|weld|gw|w|usgw|ugw)"
_UP = r"(?:u s|us|up|upstream|ref|reference|previous|prev)"
_DISTANCE = r"(?:dist|distance)"
_MOST = r"(?:(?:max|maximum|peak|measured|abs|absolute|rel|relative) )?"
_FIELD = r"(?:field|dig|nde|ndt|actual|as found|excavation)(?: measured)?"
_SEAM = r"(?:(?:поперечн|кольцев|кільцев|лев|лів|сварн|зварн)ого )*(?:шва|ст[ыи]к[ау])"
_BY_OUTLET = (
    rf"(?:{_DISTANCE} (?:to|from)|(?:дистанц\w+|расстояние|відстань) (?:до|от|від)) "
    r"(?:the |камер[ыи] )?(?:receiv|outlet|end\b|при[её]м|прийом|приймання|конца|кінця)[\w ]*"
)
# For each role, headings without their measure and marks. An earlier line outranks a later one.
_HEADINGS = {
    "position": (
        rf"position|{_OF}(?:(?:log|abs|absolute|odometer|odo|start) )+{_DISTANCE}"
        rf"|{_OF}odo(?:meter)?"
        rf"|{_OF}wheel ?count|{_DISTANCE} from (?:launch\w*|start|inlet)|logdist\w*"
        r"|(?:(?:дистанц\w+|расстояние|відстань) по )?одометр\w*",
        rf"{_OF}{_DISTANCE}|{_OF}(?:axial |start )?position|distanz|entfernung"
        rf"|(?:дистанц\w+|расстояние|відстань){_ITS}"
        r"(?: (?:от|від) (?:камер(?!. при)|начал|початк)[\w ]+)?",
        r"chainage|station(?:ing)?|kp|mile ?post|location"
        r"|пикет\w*|пікет\w*|километр\w*|кілометр\w*",
        _BY_OUTLET,
    ),
    "dig_depth": (rf"{_FIELD} {_MOST}depth|depth {_FIELD}|фактич\w+ гл[уи]бина{_ITS}",),
    "depth": (
        rf"{_MOST}{_OF}{_MOST}(?:depth|d t|d|wall loss|tiefe)(?: max| peak)?"
        r"|metal loss|peak"
        rf"|(?:макс\w* |относит\w+ |відносна )?гл[уи]б(?:ина)?{_ITS}(?: макс\w*| d| h)?",
    ),
    "remaining": (
        r"(?:min |minimum )?(?:remaining|rem|residual) (?:wall(?: thickness)?|thickness|wt|t)|rwt"
        r"|(?:остаточная толщина|залишкова товщина)(?: ст\w+)?",
    ),
    "crack_depth": (rf"{_MOST}crack depth|гл[уи]бина тр[еі]щин[ыи]",),
    "dent_depth": (r"dent depth|[io]d reduction|глубина вмятины|глибина вм ?ятини",),
    "tolerance": (r"(?:depth )?tolerance|depth tol|(?:погрешность|похибка) гл[уи]бин[ыи]",),
    "dig_length": (rf"{_FIELD} length|length {_FIELD}|фактич\w+ (?:длина|довжина){_ITS}",),
    "length": (
        rf"{_MOST}{_OF}(?:axial |ax |crack |dent )?(?:length|len|l|länge)"
        rf"|(?:длина|довжина){_ITS}(?: l)?",
    ),
    "width": (rf"{_MOST}{_OF}(?:circ\w* )?(?:width|wid|w|breite)|ширина{_ITS}(?: w)?",),
    "wall": (
        r"(?:(?:local|measured|actual|ref|reference) )(?:wall(?: thickness)?|thickness|wt|t)",
        r"(?:(?:nom|nominal|pipe) )*(?:wall(?: thickness| thk| wt)?|thickness|n?wt|w t|t)"
        r"(?: nom| nominal)?|wanddicke|wandstärke"
        r"|(?:ном\w+ )?(?:толщина|товщина)(?: ст\w+)?(?: труб[ыи]| секц\w+)?(?: t)?",
    ),
    "clock": (
        rf"{_OF}(?:o ?)?clock(?: pos\w*| orientation)?|{_OF}orient(?:ation)?(?: o ?clock| clock)?"
        r"|circ\w* pos\w*|angle|uhrlage|(?:угл\w+ |кутов\w+ )(?:положен\w+|ор[иі][еє]нтац\w+)"
        rf"|ор[иі][еє]нтац\w+(?: центр\w+)?{_ITS}|угол|кут",
        r"ор[иі][еє]нтац\w+ (?:точки )?(?:макс|нач|поч)\w+",
    ),
    "weld": (
        rf"(?:{_UP} )?(?:girth weld|weld|gw|usgw|ugw|joint|jt|j|pipe|spool)(?: {_NUMBER})?"
        r"|(?:no|номер) (?:труб[ыи]|секц\w+|шва|ст[ыи]к[ау])|(?:naht|rohr) ?(?:nr|nummer)",
    ),
    "offset": (
        rf"(?:weld )?offset|(?:rel|relative) (?:{_DISTANCE}|position)"
        rf"|(?:abs )?(?:{_UP} )?{_WELD} {_DISTANCE}"
        rf"|(?:feature )?(?:(?:{_DISTANCE}|offset) (?:to |from )?|to |from )(?:{_UP} )?{_WELD}"
        rf"|(?:(?:расстояние|відстань) )?(?:от|від) {_SEAM}(?: до (?:начала|початку))?",
    ),
    "side": (
        r"(?:wall |pipe )?(?:surface|side)(?: loc\w*)?|int(?:ernal)? ext(?:ernal)?|id od|od id"
        r"|ext(?:ernal)? int(?:ernal)?|internal|external|radial position|location class"
        rf"|(?:расположение|розташування|поверхн\w+|положен\w+){_ITS}",
        "location",
    ),
    "description": (rf"(?:{_OF}|event )description|(?:описание|опис){_ITS}",),
    "type": (
        rf"(?:component )?{_OF}(?:type|ident|identification|event|kind|category)"
        r"|feature|anomaly|defect|event (?:type|name)|feature (?:name|code)|pof code"
        rf"|(?:тип|характер|вид|наименование|назва|найменування){_ITS}(?: аббр)?"
        r"|особенность|особливість|дефект|typ",
    ),
    "class": (rf"{_OF}(?:dim\w* |pof )?class(?:ification)?|клас+ р[ао]зм[еі]р[ау]",),
    "note": (r"comments?|remarks?|notes?|примечани\w|примітк\w|коммент\w+|комент\w+|bemerkung",),
    "id": (
        rf"id|(?:feature|anomaly|defect|indication|item) {_NUMBER}|identif"
        r"|(?:no|номер) (?:дефект\w*|аномал\w+|особ\w+)",
    ),
    "dig_time": (r"(?:dig|excavation) date|date of (?:dig|excavation)|дата шурф\w+",),
    "time": (
        r"(?:inspection|run|survey|ili|measurement) date|date of (?:inspection|run|survey)"
        r"|дата (?:обслед|обстеж|инспекц|інспекц|пропуск|прогон|втд|д[иі]агност)\w*",
        r"time|date|timestamp|дата",
    ),
    "unit": ("unit",),
    "line": (r"(?:pipeline|line|section|segment)(?: name| id)?|участок|ділянка|газопров[оі]д",),
    "source": (r"source|found by|measured by|method|источник|джерело",),
    "leak": ("leak|leaking|утечка|витік",),
    # Known, so that the second row of such a heading is not taken by itself.
    "ignore": (
        rf"(?:joint|j|pipe|spool|component) (?:length|len)|{_WELD} position|seam \w+"
        r"|(?:previous|prev|old|cluster|effective) (?:depth|length)|(?:длина|довжина) труб[ыи]",
    ),
}
# Fields of the event that only a table in gasward's own words has. They are passed on as they are.
OWN_FIELDS = ("run", "dig", "accepted", "revision", "tolerance_mm", "pressure_barg")
# Roles that a heading with a measure of length never has.
_WORDY = {
    "side",
    "type",
    "description",
    "class",
    "note",
    "id",
    "weld",
    "unit",
    "line",
    "source",
    "time",
}


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    heading: str
    role: str | None = None
    measure: str | None = None
    # Of the columns with one role, those of the lowest rank are read.
    rank: int = 0

    @property
    def is_mapped(self) -> bool:
        return self.rank < 0

    @property
    def name(self) -> str:
        """For --column, on any shell."""
        is_plain = re.fullmatch(r"[\w .,/%()\[\]-]+", self.heading)
        return self.heading if is_plain else f"#{self.index + 1}"


def column_of(index: int, parts: list[str], mapped: Mapping[str, str]) -> Column:
    """`parts` are the cells of its heading from the top. `mapped` is by `keyword`."""
    parts = [" ".join(tidy(part[:_LONGEST_HEADING]).split()) for part in parts if part]
    heading = " ".join(parts)
    words, measure = _split(heading)
    spellings = (f"#{index + 1}", *map(keyword, (heading, *parts, words)))
    if name := next((mapped[each] for each in spellings if each in mapped), None):
        role, given, _ = _understood(name)
        return Column(index, heading, role, given or measure, -1)
    # The upper row may name a group of columns, and the lower one may say anything.
    for text, demerit in ((heading, 0), (" ".join(parts[1:]), 0), ("".join(parts[:1]), _LAST)):
        role, own, rank = _understood(text)
        if role:
            return Column(index, heading, role, own or measure, rank + demerit)
    return Column(index, heading)


def counts_by_outlet(heading: str) -> bool:
    return re.search(_BY_OUTLET, _split(heading)[0]) is not None


def measure_named(text: str) -> str | None:
    """Of the letters after a number in a cell."""
    words, measure = _split(text)
    return None if words else measure


@cache
def size_mm(measure: str | None) -> float | None:
    """None unless it is a measure of length."""
    if measure not in _LENGTHS:
        return None
    return _MILE_MM if measure == "mi" else compare(measure, "mm").apply(1.0)


@lru_cache(4096)
def _understood(text: str) -> tuple[str | None, str | None, int]:
    words, measure = _split(text)
    if not words and measure == "km":
        return "position", measure, _LAST
    if text in OWN_FIELDS:
        return text, None, 0
    if ("_" in text and words.replace(" ", "_") in _HEADINGS) or text == "ignore":
        return words.replace(" ", "_"), measure, 0
    for role, rank, pattern in _patterns():
        if not pattern.fullmatch(words) or (role in _WORDY and size_mm(measure)):
            continue
        # Alone, `Location` is a side of the wall, and `T` may be anything.
        if not measure and (len(words) == 1 or (words, role) == ("location", "position")):
            continue
        if role == "depth" and measure == OF_DIAMETER:
            return "dent_depth", measure, rank
        return role, measure or (FRACTION if words.endswith("d t") else None), rank
    return None, None, 0


def _split(heading: str) -> tuple[str, str | None]:
    """Its words in lower case, and its measure."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)
    text = caseless(text).replace("#", " no ").replace("ё", "е")
    text = " ".join(re.sub(r'[^\w%°":]|_', " ", text).split())
    measure = None
    if found := _measure_pattern().search(text):
        measure = list(_MEASURES)[(found.lastindex or 1) - 1]
        text = f"{text[: found.start()]} {text[found.end() :]}"
    return " ".join(text.replace(":", " ").split()), measure


@cache
def _measure_pattern() -> re.Pattern[str]:
    """A measure ends its heading, as in `Depth in mm`. Only a percentage may also begin it."""
    measures = "|".join(f"({pattern})" for pattern in _MEASURES.values())
    before = r'(?:(?:\b(?:in|в|у) )?(?<!\w)|(?=[%°"]))'
    return re.compile(rf"{before}(?:{measures})(?:$|(?<=^%) ?|(?<=^percent) )")


@cache
def _patterns() -> list[tuple[str, int, re.Pattern[str]]]:
    return [
        (role, rank, re.compile(pattern))
        for role, patterns in _HEADINGS.items()
        for rank, pattern in enumerate(patterns)
    ]
