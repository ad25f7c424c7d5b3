"""Single cells as terminals spell them: flags, sizes, flows, kinds of move, weights and counts.

Each function takes a cell that is not blank, and raises ValueError with the cause.
"""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

from simulator import limits
from simulator.errors import quoted
from simulator.inputs.tables.grids import as_text, fold, without_point

ARRIVAL, RESHUFFLE, DEPARTURE = "arrival", "reshuffle", "departure"
ABOARD, OTHER = "shift on board", "other"  # kinds of move that the yard takes no part in
USUAL_TARE_T = {20: 2.3, 40: 3.8, 45: 4.8}  # assumed, by a box's length

_IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}([ ,.'\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}]\d{3})+")


class SizeType(NamedTuple):
    """None where the code does not say."""

    length_ft: int | None
    reefer: bool | None


class MoveKind(NamedTuple):
    direction: str  # ARRIVAL, RESHUFFLE, DEPARTURE, ABOARD or OTHER
    gate_kind: str = ""  # of the layout's gate that it passes


class WeightCell(NamedTuple):
    number: Decimal
    unit: str | None  # as written in the cell
    either: bool = False  # like 20.221, which is 20 221 kg or 20.221 t: the same weight


def _meanings(spellings: dict[Any, str]) -> dict[str, Any]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_FLAGS: dict[str, bool] = _meanings(
    {
        True: "yes y true t 1 x on sí si s verdadero ja j wahr oui vrai sim 是 да",
        False: "no n false f 0 off falso nein falsch non faux não nao nee 否 нет",
    }
)
# F is for full as well as for false. V is not here: it is voll in German, and vacío in Spanish.
_IS_EMPTY: dict[str, bool] = _meanings(
    {
        True: "empty mty mt emt e vacío vacio vazio vide leer leeg vuoto 空 空箱 吉 порожний",
        False: "full fcl lcl laden f l bbk bbulk lleno cheio plein voll vol pieno 重 重箱 груженый",
    }
)
_IS_OVERSIZE: dict[str, bool] = _meanings(
    {True: "oog outofgauge oversize oh ow ol 超限", False: "ig ingauge"}
)
# A transshipment or a restowed through box leaves by ship, so the yard holds it as an export.
_FLOWS: dict[str, str] = _meanings(
    {
        "import": "import imports imp i imprt importación importacion importação importation "
        "einfuhr importazione invoer ithalat impor inspection 进口 進口 輸入 수입 импорт",
        "export": "export exports exp e exprt exportación exportacion exportação exportation "
        "ausfuhr esportazione uitvoer ihracat ekspor 出口 輸出 수출 экспорт "
        "trshp transship transshipment transhipment ts transbordo 中转 中轉 환적 thrgh through",
        "": "strge storage dmstc domestic",  # its gate decides
    }
)
_MOVE_KINDS: dict[str, MoveKind] = _meanings(
    {
        MoveKind(ARRIVAL, "berth"): "dsch disc disch discharge discharged unload vesselin bargein "
        "unitdisch descarga desembarque löschen déchargement 卸船 揚げ 양하",
        MoveKind(ARRIVAL, "road"): "recv receive receival received in gatein ingate truckin gi "
        "gtin unitingate unitreceive entrada ingreso recepción recepcion eingang anlieferung "
        "entrée entree 进场 进箱 进闸 进门 入场 進場 收箱 集港 搬入 반입",
        MoveKind(ARRIVAL, "rail"): "rdsc railin raildisch raildischarge deramp",
        MoveKind(DEPARTURE, "berth"): "load loaded loading vesselout bargeout unitload carga "
        "embarque verladen chargement 装船 裝船 積み 적하",
        MoveKind(DEPARTURE, "road"): "dlvr deliver delivery delivered out gateout outgate truckout "
        "go gtot pickup unitoutgate unitdeliver salida saída saida entrega ausgang auslieferung "
        "sortie 出场 出闸 出门 出場 提箱 搬出 반출",
        MoveKind(DEPARTURE, "rail"): "rlod railout railload ramp",
        MoveKind(RESHUFFLE): "yard yardmove shft shift yardshift reshuffle rehandle restack "
        "housekeeping remoción remocion umstapeln 移箱 翻箱 倒箱 이적",
        MoveKind(ABOARD): "shob shiftob shiftonboard",
        MoveKind(OTHER): "othr other",
    }
)

# ISO 6346: length, height, and type. Since 1995 the type is a letter (R: reefer) and a digit, or a
# second letter for a box of reduced strength; or it is a group code such as GP. Before, it was two
# digits (3x: reefer), and 9 was any length over 40. Since 2022, 5 is 45 ft as well as L.
_ISO_LENGTHS_FT = {"2": 20, "4": 40, "L": 45, "5": 45, "9": 45}
_ISO_CODE = re.compile(
    r"([24L9]|5(?=[2456C-P]\D))[0-9CDEFLMNP]([A-Z0-9]\d|[GVBSRHUPTKNAW][ABDGJMVWXY]"
    r"|GP|VH|B[UK]|SN|R[ETS]|H[RI]|UT|P[LFCST]|TN|KL|N[HNP]|AS|W[RSU])"
)
# As ISO codes these would be rare 40-ft boxes, but the trade uses them for 45-ft ones.
_TRADE_FIRST = ("45HD", "45HR", "45HW", "45PW", "45SD")
_NO_SIZE = "9999"  # in a bay plan
_TRADE_LENGTH = r"(20|40|45)(?:[.,]0+)?\s*(?:['\u2019\u2032]|-?FT\.?|FEET|FOOT|PIES|FUSS|英?尺)?"
_TRADE_CODE = re.compile(rf"(?:NOM|([A-Z]{{1,3}}))?[ /-]*{_TRADE_LENGTH}[ /-]*([A-Z][A-Z ]*)?")
_IS_REEFER: dict[str, bool] = _meanings(
    {
        True: "R RF RH RE RT RQ HR RC RFH HCR HRF REF REEF REEFER HCRF REEFERHC HIGHCUBEREEFER",
        False: "D H GP DV DC DR ST SD STD DRY HC HQ HD HW PW OT UT OH HT FR FL FB PF PL TK TN BU "
        "BK VH NOR NR HIGHCUBE STANDARD OPENTOP FLATRACK FLAT TANK DRYVAN DRYHC HCPW",
    }
)

# The IMDG Code's classes and divisions. An explosive's letter, and any further class, may follow.
_IMDG_CLASS = re.compile(
    r"(?:(?:IMDG|IMO|DG|CLASSE?|CLASE|KLASSE|CL)[ .:-]*)*"
    r"(1[.,][1-6]|[24][.,][1-3]|[56][.,][12]|[1-9])(?:\.0+|,0+|[A-S])?"
    r"(?: ?[ ,;/+&(] ?[1-9](?:\.\d)?[A-S]?\)?){0,20}"
)

WEIGHT_UNITS = r"(?P<kg>kgs?|kilos?|公斤|千克|кг)|(?P<t>t|tonnes?|tonnen|toneladas|吨)|(?P<lb>lbs?)"
_CELL_UNIT = re.compile(rf"(?:{WEIGHT_UNITS})\.?$")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3}){0,3}(?:(?!\1)[.,]\d{1,20})?", re.ASCII)
_UNGROUPED = re.compile(r"\d{1,15}(?:[.,]\d{0,20})?(?:e[-+]?\d{1,2})?", re.ASCII)
_SPACES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})


def flag(cell: Any) -> bool:
    word = re.sub(r"[.,]0+$", "", as_text(cell).casefold())
    if word not in _FLAGS:
        raise ValueError(f"{quoted(cell)} is neither yes nor no")
    return _FLAGS[word]


def is_empty(cell: Any) -> bool:
    """From yes or no, or from a freight kind such as FCL or MTY."""
    if fold(cell) in _IS_EMPTY:
        return _IS_EMPTY[fold(cell)]
    with suppress(ValueError):
        return flag(cell)
    raise ValueError(
        f"{quoted(cell)} is not yes, no, full or empty; tables.values.empty maps other spellings"
    )


def is_freight_kind(cell: Any) -> bool:
    """Whether it says full or empty by itself, whatever the column's title."""
    return fold(cell) in _IS_EMPTY


def is_oversize(cell: Any) -> bool:
    return _IS_OVERSIZE[fold(cell)] if fold(cell) in _IS_OVERSIZE else flag(cell)


def hazard(cell: Any) -> str:
    """As `Box.hazardous`. Of several classes the first counts, which is the main hazard."""
    text = as_text(cell).upper()
    if imdg := _IMDG_CLASS.fullmatch(text):
        return imdg[1].replace(",", ".")
    if re.fullmatch(r"DG|HAZ|HAZARDOUS|IMO|IMDG|UN ?\d{4}", text):
        return "yes"
    with suppress(ValueError):
        return "yes" if flag(cell) else ""
    raise ValueError(
        f"{quoted(cell)} is not yes, no or an IMDG class such as 3 or 5.1; tables.values maps "
        "other spellings"
    )


def flow(cell: Any) -> str:
    if fold(cell) not in _FLOWS:
        raise ValueError(
            f"{quoted(cell)} is neither IMPORT nor EXPORT; tables.values.containerType maps other "
            "spellings, and if the column means something else, set "
            "tables.columns.containerType=ignore"
        )
    return _FLOWS[fold(cell)]


def move_kind(cell: Any) -> MoveKind:
    if fold(cell) not in _MOVE_KINDS:
        raise ValueError(
            f"{quoted(cell)} is not discharge, load, gate in, gate out, rail in, rail out or "
            "shift; tables.values.moveKind maps other spellings"
        )
    return _MOVE_KINDS[fold(cell)]


def size_type(cell: Any) -> SizeType:
    """From an ISO 6346 code (45R1, 4532), a trade form (40HC, NOM40), a length or a type."""
    text = as_text(cell).upper()
    if text == _NO_SIZE:
        return SizeType(None, None)
    if text not in _TRADE_FIRST and (iso := _ISO_CODE.fullmatch(re.sub(r"[.,]0+$", "", text))):
        return SizeType(_ISO_LENGTHS_FT[iso[1]], iso[2][0] in "R3" or iso[2] == "HR")
    trade = _TRADE_CODE.fullmatch(text) if len(text) < 40 else None
    letters = ((trade[1] or "") + (trade[3] or "") if trade else text).replace(" ", "")
    if letters in _IS_REEFER or (trade and not letters):
        return SizeType(int(trade[2]) if trade else None, _IS_REEFER.get(letters))
    raise ValueError(
        f"{quoted(as_text(cell))} is not 20, 40 or 45 (ft), nor a code for such a box, like 45G1 "
        "or 20RF; tables.values maps other spellings"
    )


def length(cell: Any) -> SizeType:
    """A `size_type` that gives the length."""
    size = size_type(cell)
    if size.length_ft is None:
        raise ValueError(f"{quoted(as_text(cell))} is not 20, 40 or 45 (ft)")
    return size


def weight(cell: Any) -> WeightCell:
    """With any decimal mark and thousands separator."""
    text = as_text(cell).casefold()
    if text.isascii() and text.isdigit() and len(text) < 16 and int(text):
        return WeightCell(Decimal(text), None)
    written = _CELL_UNIT.search(text)
    text = text[: written.start() if written else None].translate(_SPACES).strip().removeprefix("+")
    grouped, ungrouped = _GROUPED.fullmatch(text), _UNGROUPED.fullmatch(text)
    if grouped and not ungrouped:
        text = text.replace(grouped[1], "")
    if not (grouped or ungrouped) or not (number := Decimal(text.replace(",", "."))):
        raise ValueError(f"{quoted(as_text(cell))} is not a positive number")
    return WeightCell(number, written.lastgroup if written else None, bool(grouped and ungrouped))


def count(cell: Any, least: int = 0) -> int:
    """No count has a fraction, so 1,400 and 1.400 are both 1400."""
    text = as_text(cell)
    grouped = isinstance(cell, str) and _IN_THOUSANDS.fullmatch(text)
    digits = re.sub(r"\D", "", text) if grouped else re.sub(r"[.,]0{1,2}$", "", without_point(text))
    if not text:
        raise ValueError("it is empty; write 0 for none")
    if not (digits.isascii() and digits.isdigit() and least <= int(digits[:20]) <= limits.BOXES):
        raise ValueError(f"{quoted(text)} is not a whole number from {least} to {limits.BOXES}")
    return int(digits)


def counts_off_and_on(cell: Any) -> tuple[int, int]:
    """From one cell like 618/675, or 618/675/12 with the shifts on board."""
    parts = as_text(cell).split("/")
    if len(parts) < 2:
        raise ValueError(f"{quoted(as_text(cell))} is not two counts, like 618/675")
    return count(parts[0]), count(parts[1])
