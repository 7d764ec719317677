"""What a row of a list is, from its vendor's words and the Pipeline Operators Forum's codes.

A row is harmless only if every word of it is known to be. Of two readings, the graver holds.
"""

import re
from collections.abc import Mapping, Sequence
from enum import StrEnum
from functools import lru_cache

from gasward.intake.spelling import caseless, keyword
from gasward.intake.values import is_blank
from gasward.intake.words import IGNORE, LIST_WORDS


class Nature(StrEnum):
    LEAK = "leak"
    STRESS_CORROSION = "stress-corrosion"
    CRACK = "crack"
    DENT = "dent"
    WRINKLE = "wrinkle"
    GOUGE = "gouge"
    SEAM_ANOMALY = "seam-weld"
    WELD_ANOMALY = "girth-weld"
    OTHER = "other"
    UNKNOWN = "unknown"
    METAL_LOSS = "metal-loss"
    SLEEVE = "sleeve"
    FITTING = "fitting"
    GIRTH_WELD = "joint"
    IGNORED = IGNORE
    UNSAID = "unsaid"


_GRAVEST_FIRST = list(Nature)
HARMLESS = frozenset({Nature.SLEEVE, Nature.FITTING, Nature.GIRTH_WELD, Nature.IGNORED})
_OWN_WORDS = {nature.value: nature for nature in Nature if nature in LIST_WORDS}

# Each of these is looked for at the start of a word.
_SIGNS = {
    Nature.LEAK: r"leak|through wall|perforat|утечк|свищ|сквозн|витік|наскрізн",
    Nature.STRESS_CORROSION: r"c?scc\b|stress ?corr|крн\b|стресс? ?кор|корр?оз\w+ р[ао][сз]тр",
    Nature.CRACK: r"\w*crack|(?:crac|cral|crcl|hic|sohic|[gls]wcr)\b|fatigue"
    r"|linear (?:ind|anom)|\w*riss|трещин|тріщин|растреск|розтріск",
    Nature.DENT: r"(?:dent(?:s|ed)?|den[pck]|deml)\b|bulge|oval|deform|geometr"
    r"|roof ?top|[io]d reduction|beule|delle|вмятин|вм ?ятин|овал|эллипс|еліпс|деформ",
    Nature.WRINKLE: r"buckl?|wrin|ripple|гофр",
    Nature.GOUGE: r"goug|gocl\b|scratch|mechanical|third party|artd\b|arc (?:strike|burn)|arcs\b"
    r"|notch|риск[аи]|задир|царап|подряп|мех(?:ан\w+)? (?:повр|пошк)|поджиг|случайная дуга",
    Nature.SEAM_ANOMALY: r"(?:[ls]wan|sswc)\b",
    Nature.WELD_ANOMALY: r"gwan\b|lack of|incomplete (?:fus|pen)|undercut|misalign"
    r"|porosity|непровар|подрез|підріз|утяжин|смещение кром|зміщення кром|провис|внутришов",
    Nature.OTHER: r"lami|inclusion|blister|hard ?spot|spal|sliver|mid ?wall|расслоен|розшаруван"
    r"|включен",
    Nature.METAL_LOSS: r"corro|(?:corr|cocl|ml|melo|mlos|pit|pits|pitt)\b|(?:metal|wall) ?loss"
    r"|pitting|pinhole|erosion|thinning|korrosion|materialverlust|metallverlust|корроз|короз"
    r"|потер\w+ метал|втрат\w+ метал|каверн|язв|виразк|питтинг|пітинг|эроз|ероз|утонен|стоншен",
}
# With none of the signs above, these name an anomaly that no formula here covers.
_FLAW = r"mill|mian\b|miac\b|manufactur|grind|grin\b|tech\b|завод|технолог|металлург|вышлиф|зашлиф"
# Beside a fitting or a weld, these are meant as damage too.
_DAMAGE = r"dent(?:s|ed)?\b|wrin|buckle(?! arrest)|goug|вмятин|вм ?ятин|гофр|задир"
_ANOMALY = r"anom|defect|indication|flaw|irregular|аномал|дефект"
_WELD = r"weld|seam|[gl]w\b|\w*naht|шов|шв[аеіу]|ст[ыи]к"
_SEAM = r"seam|long|spiral|lw\b|продольн|спиральн|поздовжн|спіральн"
_BESIDE = r"(?:near|close to|adjacent to|next to|from|у|около|возле|вблизи|от|біля|поблизу|від) "
_AT = r"(?:on|in|at|across|crossing|affecting|interacting with|на|в) (?:\w+ ){0,2}"
_DENIAL = (
    r"\b(?:no|not|non|without|free of|без|нет|не|немає) (?:(?:a|an|signs? of) )?\w+(?: or \w+)*"
)
_DENIED_AFTER = r"\w+ (?:free|not (?:found|detected)|не (?:обнаруж|выявл|виявл)\w+|нет|відсутн\w+)"
# The Forum's classes of the shape of metal loss.
_SHAPE = (
    r"(?:gene|pitt|pinh|ax[gs][rl]|ci[gs][rl])\b|general|pitting|pinhole"
    r"|(?:axial|circ\w*) (?:groov|slott)ing"
)
_CLUSTER = r"cluster|cocl\b|кластер"
_SLEEVE = (
    r"sleeve|wrap|clamp|clock ?spring|patch|repa(?:ir)?\b|(?:[wcс]sl|wde|coa)[be]\b|муфт|хомут"
    r"|ремонт|бандаж"
)
_GIRTH_WELD = (
    r"(?:(?:girth|circumferential|field) ?)?weld|gw|joint|pipe|chwt|rundnaht|труба|секц[иі]я"
    r"|(?:(?:поперечн|кольцев|кільцев|сварн|зварн)\w+ )*(?:шов|ст[ыи]к)(?: (?:кольц|кільц)\w+)?"
)
_FITTING = (
    r"valv|tee|bend|ben[be]|elbow|flang|tap|off ?take|offt|branch|stopple|marker|mark|agm|magnet"
    r"|mgnt|support|esup|anchor|anch|anode|anod|casing|cas[be]|attachment|fixture|pfix|fitting"
    r"|launch|receiv|trap|pig[lr]|sig|cp|cpco|cathodic|isol|insulat|weight|installation|recoat"
    r"|crossing|cros[be]|adme|debr|debris|tmtm|chwt|chdi|adta|vent|nozzle|\w*olet|comp|component"
    r"|seam|longitudinal|long|spiral"
    r"|кран|задвижк|засувк|тройник|трійник|отвод|відвід|поворот|маркер|репер|патрон|футляр|кожух"
    r"|пригруз|привантаж|опор|вантуз|фланец|фланець|врезк|врізк|камер|эхз|ехз"
)
_FITTING_PHRASE = (
    r"(?:wall thickness|wt|diameter) change|change (?:in|of) (?:wall thickness|diameter)"
    r"|(?:additional|extra|close|touching) (?:metal|material)(?: object| material| to metal)?"
    r"|metal object|изменение толщины стенки(?: трубы)?|зміна товщини стінки|металл снаружи"
)
_ENDINGS = r"(?:s|e|es|er|ed|ing|ion|nal+er|[а-яії]{1,3})?"
# Words that say nothing by themselves.
_FILLERS = (
    r"area|start|begin|end|of|the|and|above|ground|field|cold|hot|induction|forged|factory|left"
    r"|right|up|down|ball|gate|check|block|main|line|pipeline|pipe|joint|girth|weld|welded|full"
    r"|ext|external|int|internal|protection|point|connection|reference|composite|steel|type|a|b|road"
    r"|river|rail|barred|other|othe|feature|нач\w+|конец|початок|кінець|шаров\w+|кульов\w+|магн\w+"
    r"|линейн\w+|лінійн\w+|запуск\w*|при[её]м\w*|прийом\w*|компози\w+|металлич\w+|метале\w+"
    r"|упрочн\w+|сварн\w+|зварн\w+|место|сегмент\w*|особенность|особливість|другое|інше|\d+\w?"
)
_END = r"end\b|(?:[wcс]sl|wde|coa)e\b|конец|кінець"


class Natures:
    def __init__(self, words: Mapping[str, str]) -> None:
        meanings = {keyword(nature): Nature(nature) for nature in (*LIST_WORDS, IGNORE)}
        self._given = {
            keyword(word): meanings[keyword(meaning)]
            for word, meaning in words.items()
            if keyword(meaning) in meanings
        }

    def of(self, types: Sequence[str], shape: str, note: str, description: str = "") -> Nature:
        """`types` are the cells that say what it is, and `shape` is its class of size."""
        nature = self._of([*types, description], shape, note)
        if nature is Nature.UNKNOWN and description:
            # Beside a known type, a description may be any remark.
            typed = self._of(types, shape, f"{note} {description}")
            is_doubted = typed in HARMLESS and _has(_ANOMALY, _plain(description))
            return nature if typed is Nature.UNSAID or is_doubted else typed
        return nature

    def _of(self, types: Sequence[str], shape: str, note: str) -> Nature:
        types = [cell for cell in types if not is_blank(cell)]
        given = [self._given[word] for word in map(keyword, types) if word in self._given]
        given = given or [
            _OWN_WORDS[cell] for cell in types if len(types) == 1 and cell in _OWN_WORDS
        ]
        texts = [_plain(cell) for cell in types]
        said = given or [_nature(text) for text in texts]
        nature = min(said, key=_GRAVEST_FIRST.index, default=Nature.UNSAID)
        if not given and any(_has(_ANOMALY, text) for text in texts):
            if nature in HARMLESS:
                is_of_weld = Nature.GIRTH_WELD in said
                nature = Nature.WELD_ANOMALY if is_of_weld else Nature.UNKNOWN
            elif nature is Nature.UNSAID:
                nature = Nature.METAL_LOSS if _has(_SHAPE, _plain(shape)) else Nature.UNKNOWN
        if nature is Nature.UNSAID and texts:
            nature = Nature.UNKNOWN
        if nature is Nature.METAL_LOSS and Nature.GIRTH_WELD in said:
            nature = Nature.WELD_ANOMALY
        return min(nature, _warned_of(_plain(f"{shape} {note}"), nature), key=_GRAVEST_FIRST.index)

    def of_titles(self, titles: Sequence[str]) -> Nature:
        """What a sheet with no column of types lists. Its own name comes first."""
        texts = [_plain(title) for title in titles]
        if (named := self.of([titles[0]], "", "")) in HARMLESS - {Nature.GIRTH_WELD}:
            return named
        for text in (texts[0], " ".join(texts[1:])):
            signed = [nature for nature, sign in _SIGNS.items() if _has(sign, text)]
            if signed and Nature.METAL_LOSS not in signed:
                return signed[0]
            if _has(_WELD, text) and _has(_ANOMALY, text) and text is texts[0]:
                return _of_weld(text)
            if signed:
                break
        return Nature.UNSAID


def is_cluster(words: str) -> bool:
    return _has(_CLUSTER, _plain(words))


def names_metal_loss(words: str) -> bool:
    """Also beside something graver."""
    return _has(rf"{_SIGNS[Nature.METAL_LOSS]}|deml\b", _undenied(_plain(words)))


def is_end(words: str) -> bool:
    """Of the two rows of a sleeve."""
    return _has(_END, _plain(words))


@lru_cache(4096)
def _nature(text: str) -> Nature:
    text = _undenied(text)
    signed = next((nature for nature, sign in _SIGNS.items() if _has(sign, text)), None)
    is_flawed = signed or _has(_ANOMALY, text) or _has(_FLAW, text)
    if signed not in (None, Nature.METAL_LOSS):
        return signed or Nature.UNKNOWN
    if is_flawed and _has(_WELD, re.sub(rf"\b{_BESIDE}.*", "", text)):
        return _of_weld(text)
    if signed or re.fullmatch(rf"(?:(?:ext|int)\w* )?(?:{_CLUSTER}|{_SHAPE})", text):
        return Nature.METAL_LOSS
    if _has(_FLAW, text):
        return Nature.OTHER
    if re.fullmatch(rf"(?:{_GIRTH_WELD})(?: no)?(?: ?\d+)?", text):
        return Nature.GIRTH_WELD
    words = re.sub(_FITTING_PHRASE, "fitting", text).replace("off take", "offtake").split()
    rest = [word for word in words if not re.fullmatch(rf"{_FILLERS}|(?:{_ANOMALY})\w*", word)]
    fittings = [word for word in rest if re.fullmatch(rf"(?:{_FITTING}){_ENDINGS}", word)]
    if not rest:
        return Nature.UNSAID
    if len(fittings) == len(rest):
        return Nature.FITTING
    others = " ".join(word for word in rest if word not in fittings)
    is_sleeve = re.fullmatch(rf"(?:(?:{_SLEEVE})\w* ?)+", others)
    return Nature.SLEEVE if is_sleeve else Nature.UNKNOWN


def _warned_of(remark: str, nature: Nature) -> Nature:
    """A remark can only make a row graver."""
    remark = re.sub(rf"\b{_BESIDE}(?:\w+ ){{0,2}}(?:{_WELD})", "", _undenied(remark))
    is_damaged = nature in (Nature.FITTING, Nature.GIRTH_WELD) and _has(_DAMAGE, remark)
    for graver, sign in _SIGNS.items():
        # Vendors note a bend's geometry or a valve's bore, which is no damage.
        is_meant = nature not in HARMLESS or is_damaged or graver in _GRAVEST_FIRST[:3]
        if graver is not Nature.METAL_LOSS and is_meant and _has(sign, remark):
            return graver
    is_on_weld = nature is Nature.METAL_LOSS and _has(rf"{_AT}(?:{_WELD})", remark)
    return _of_weld(remark) if is_on_weld else Nature.UNSAID


def _of_weld(text: str) -> Nature:
    return Nature.SEAM_ANOMALY if _has(_SEAM, text) else Nature.WELD_ANOMALY


def _undenied(text: str) -> str:
    return " ".join(re.sub(rf"{_DENIED_AFTER}|{_DENIAL}", " ", text).split())


def _has(pattern: str, text: str) -> bool:
    return re.search(rf"\b(?:{pattern})", text) is not None


@lru_cache(4096)
def _plain(cell: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:300])
    return " ".join(re.sub(r"[\W_]", " ", caseless(spaced).replace("ё", "е")).split())
