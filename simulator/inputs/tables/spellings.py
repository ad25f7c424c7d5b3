"""What terminal systems call our columns, and what such a column must hold to be taken for one."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from simulator.inputs.tables import date_forms, values
from simulator.inputs.tables.grids import as_text, fold, is_blank, without_point
from simulator.scenario.table_settings import TableSettings

_SAMPLE_ROWS = 400  # enough to tell a column's kind, however long the file
_BOX_WEIGHTS = ((1.0, 50.0), (1000.0, 50_000.0))  # from an empty box to a very heavy one: t, kg
_HEAVIEST_LB = 110_000.0
_MOST_TOO_HEAVY = 0.1  # a share of the rows; more suggests the weight of a whole bill
_MOST_BOXES_A_CALL, _MOST_CRANES_A_CALL = 25_000, 12  # more than the largest ship has, or gets
_QUAY_CRANE = re.compile(r"(QC?|STS)[ _-]?\d+", re.IGNORECASE)
_LIKE_A_SLOT = re.compile(r".*\d\s*-\s*\d+|.*-\s*\d+\s*-\s*\d*")
_SERIAL_DAYS = range(36_526, 55_000)  # a spreadsheet's numbers for the years 2000 to 2050
# Under these a yes or a 1 could mean full as well as empty.
_FREIGHT_KIND_TITLES = (
    *("freightkind", "frghtkind", "unitfreightkind", "unitfrghtkind", "fullempty", "emptyfull"),
    *("fullorempty", "ladenempty", "fe", "ef", "fclmty", "llenovacio", "llenovacío", "空重"),
)


class Spelling(NamedTuple):
    titles: str  # folded, the most telling first
    pattern: str  # found in a folded title, it makes the column a fair guess


_DISCHARGE = (
    r"disc|dsch|^dis$|unload|^imp|imports?$|inbound|off$|^off|(boxes|containers|moves)in$|"
    r"descarg|desemb|d[ée]charg|d[ée]barq|l[öo]e?sch|entlad|^los|sbarc|bongkar|tahliye|"
    r"выгру|卸|进口|揚|양적?하"
)
_LOAD = (
    r"(?<!un)(?<!off)load|^exp(?!ect)|exports?$|outbound|^on$|(boxes|containers|moves)(on|out)$|"
    r"(?<!des)carga|(?<!des)embar|(?<!d[ée])charg(?<!discharg)|(?<!ent)lad(en|ung)|imbarc|muat|"
    r"yükle|погру|装|出口|積|적하|선적"
)
# Columns compete for a title in this order.
SPELLINGS = {
    "containerID": Spelling(
        "unitnbr containerno containernumber containernbr containernum cntrno cntrnbr ctrno ctrnbr "
        "contno connum ctnno equipmentnumber equipmentid unitid unitno container 箱号 集装箱号 "
        "コンテナ番号 컨테이너번호",
        r"cont[aeêi]|cntr|ctnr?|^ctr|^con|^unit|^box|equip|^eq|konte|контейнер|箱号|櫃號|柜号|コンテナ|컨테이너",
    ),
    "weight": Spelling(
        "unitweightkg unitweight grossweightkg grossweight grosswt grosswtkg grosswgt grossmass "
        "vgmweight vgmkg vgm containerweight cntrweight cntrwgt wgt 毛重 箱重 总重 重量",
        r"weig|wgt|wt|^gw|gross|vgm|mass|peso|gewicht|poids|brut|berat|kg|kilo|lbs|ton|waga|vikt|"
        r"paino|ağ.rl.k|trọng|вес|масса|重|중량|무게",
    ),
    "length": Spelling(
        "unittypelength typelength containersize containerlength cntrsize cntrsz consize ctrsize "
        "eqlength nominallength size sizeft feet 尺寸 箱尺寸",
        r"size|sz|len|feet|ft|pies|pés|tama|longu|longi|grösse|groesse|länge|taille|lengte|maat|"
        r"lungh|ukuran|размер|длина|尺|サイズ|규격|사이즈",
    ),
    "sizeType": Spelling(
        "unittypeiso typeiso isocode isotype iso sztp szty isosizetype equipmenttype eqtype "
        "cntrtype 箱型 箱型尺寸",
        r"iso|typ|tipo|tipe|тип|型|タイプ|타입",
    ),
    "reeferPlug": Spelling(
        "reqspower unitreqspower requirespower unitrequirespower livereefer reefer isreefer plug",
        r"reef|plug|power|frigo|refri|kühl|koel|реф|冷|냉동",
    ),
    "containerType": Spelling(
        "unitcategory category importexport impexp flow 进出口",
        r"categ|kateg|flow|direct|imp|exp|^ix|^(ie|ei)(code|flag)?$|trade|r[eé]gim|tr[aá]fico|"
        r"sentido|richtung|进出口|輸出入|수출입",
    ),
    "moveKind": Spelling(
        "movekind movetype eventtype transactiontype inout",
        r"mov|event|trans|direct|inout|^io$|oper|activ|action|job|richtung|beweg|vorgang|sentido|"
        r"sens|gate|作业|进出|類型|类型|区分|구분",
    ),
    "expectedDeparture": Spelling(
        "etd expectedout estimateddeparture expectedpickup",
        r"etd|expect|estim|plann|previs|prévu|erwart|geplant|voraus|预计|予定|예정",
    ),
    "departure": Spelling(
        "timeout unittimeout outtime outdate dateout outdatetime gateout gateouttime gateoutdate "
        "outgatetime outgatedate departuretime departuredate 出场时间 出闸时间",
        r"out|^dep(?!o)|depart|exit|left|leav|pick|deliver|collect|(?<!un)load|salid|sa[ií]da|"
        r"retir|entrega|(?<!des)embarq|aus|abhol|abgang|sorti|enl[eè]v|uscita|uit|vertrek|keluar|"
        r"wyj|ç.k.ş|выв|выез|убыт|出|提|离|装船|반출",
    ),
    "registryDate": Spelling(
        "timecompleted movetime eventtime timein unittimein intime indate datein indatetime gatein "
        "gateintime gateindate ingatetime ingatedate arrivaltime arrivaldate dischargetime "
        "dischargedate 进场时间 进闸时间 作业时间",
        r"^in(da|dt|time|ts|bound|mode|$)|(date|dt|time|yard|gate)in|ingate|^arr|arriv|entr(?!eg)|"
        r"disch|unload|receiv|regist|ingres|llegad|descarg|chegad|desembarq|^ein|eingang|ankunft|"
        r"anliefer|aankomst|masuk|giriş|wja|заво|въез|приб|进|進|入|卸|반입",
    ),
    "registryTime": Spelling("", ""),
    "departureTime": Spelling("", ""),
    "position": Spelling(
        "unitposition yardposition yardlocation yardslot currentposition slot location 箱位 场箱位",
        r"pos|slot|loc|ubic|platz|emplac|位|위치|мест",
    ),
    "initialPosition": Spelling(
        "fromposition fromlocation frompos fromloc",
        r"from|orig|source|^src|^old|^prev|gate|desde|proced|puerta|^von|herkunft|^van|^de$|откуда|"
        r"起|原|源|从|元$",
    ),
    "finalPosition": Spelling(
        "toposition tolocation topos toloc",
        r"^to|dest|^dst|^new|target|final|hasta|hacia|nach|ziel|naar|^vers|куда|目|新|到|先$",
    ),
    "CraneId": Spelling(
        "putchename cheput putche yardcrane rtg rtgid rtgno 场桥",
        r"che$|^che|crane|rtg|rmg|asc|^yc|gr[uú][ae]|kra+n|^equ|ma(qu|ch)in|кран|场桥|吊|机械|장비",
    ),
    "fetchCraneId": Spelling(
        "fetchchename chefetch fetchche",
        r"^(fetch|pick|from).*(che|crane|equ|rtg)|^(che|crane|equ|rtg).*(fetch|pick)",
    ),
    "bill": Spelling(
        "billoflading blnbr blno blnumber bl unitblnbr billladingrefid billno 提单号",
        r"bill|lading|^[mh]?bl(?![ok])|^n[or]bl$|^bol|conocim|conhecim|konnos|connaiss|коносам|提单|提單",
    ),
    "consignee": Spelling(
        "consigneename unitconsignee 收货人",
        r"consign|cnee|party|customer|client|account|importer|importad|receiver|empfäng|kunde|destinata|"
        r"получат|收货|货主|荷主|화주",
    ),
    "call": Spelling(
        "unitobactualvisit obactualvisit obvisit unitobdeclaredvisit obdclrdvisit outboundvisit "
        "vesselvisit vesselcall 出口航次",
        r"visit|voy|vessel|vsl|ship$|shipname|buque|^nave|viaje|escala|navio|navire|schiff|reise|судно|"
        r"航次|船名|모선",
    ),
    "pod": Spelling(
        "unitpod portofdischarge dischargeport 卸货港",
        r"pod|^port$|dischport|destport|puerto|porto|hafen|порт|卸货港|目的港|양하항",
    ),
    "hazardous": Spelling(
        "ishazardous unitishazardous unithazardous hazard hazards hazmat haz hazflag dg isdg "
        "dgflag dangerous dangerousgoods gefahrgut peligrosa 危险品",
        "",
    ),
    "imdgClass": Spelling(
        "imoclass hazardclass hazardousclass hazclass dgclass imdg unitimdg imdgcode imdgtypes imo "
        "claseimo 危险品类别 危险品等级 危类",
        "",
    ),
    "oversize": Spelling(
        "oog isoog unitisoog unitoog oogflag outofgauge oversized overdimension overdimensional "
        "sobredimensionado 超限 超限箱",
        "",
    ),
    "empty": Spelling(f"isempty emptyflag mty {' '.join(_FREIGHT_KIND_TITLES)}", ""),
    "slotBlock": Spelling("block yardblock 箱区", r"blo[ckq]|blk|zon[ae]|area|箱区|区$|블록"),
    "slotBay": Spelling("bay yardbay 贝位", r"bay|bah[ií]a|baia|trav[eé]e|贝|ベイ|베이"),
    "slotStack": Spelling(
        "row stack yardrow 排", r"row|stack|lane|col(umn)?$|fila|reihe|rang|rij|排|列|열"
    ),
    "slotTier": Spelling("tier yardtier 层", r"tier|level|alt|n[ií]vel|lage|ebene|niveau|层|段|단"),
    # The rest are a vessel list's.
    "ship": Spelling(
        "vesselname shipname vsl vslname vessel buque nave navio navire schiff schiffsname schip "
        "kapal gemi судно 船名 英文船名 선명 모선명 선박명",
        r"vessel|vsl|ship|buque|barco|nave|navio|navire|schiff|schip|kapal|gemi|tàu|суд[нов]|船名|"
        r"本船|선명|선박",
    ),
    "voyage": Spelling(
        "voy voyageno voyno",
        r"voy|vyg|viaje|viag|reis|sefer|рейс|航次|航海|항차",
    ),
    "arrival": Spelling(
        "eta etadate arrivaldate arrivaltime estimatedarrival",
        r"^(vessel|ship|port|date|fecha|data)?[ae]ta|[ae]ta$(?<!data)|^arr|arriv|llegad|arribo|recalad|chegad|"
        r"ankunft|aankomst|tiba|datang|var.ş|приход|прибыт|[到抵入进]港|입항",
    ),
    "discharge": Spelling("disch dischargemoves discharges unload", _DISCHARGE),
    "load": Spelling("loadmoves loads loading", _LOAD),
    "dischargeAndLoad": Spelling("", f"({_DISCHARGE}).*({_LOAD})"),
    "moves": Spelling(
        "",
        r"moves|movim|mouvem|beweg|lifts|exchange|boxes|containers|contenedores|cntrs|箱量|本数|물량",
    ),
    "berth": Spelling(
        "berthno berthname",
        r"berth|quay|wharf|pier|muelle|sitio|atra[cq]|ber[cç]o|cais|poste|quai|liegepl|ligpl|kade|"
        r"banchina|ormegg|dermaga|tambat|r.ht.m|причал|泊位|バース|岸壁|선석",
    ),
    "quayCranes": Spelling("qc qcs sts gangs cranes", ""),
}
# These are taken by a usual title only if every one of their cells can be read.
CARGO_READERS: dict[str, Callable[[Any], Any]] = {
    "hazardous": values.hazard,
    "imdgClass": values.hazard,
    "oversize": values.is_oversize,
    "empty": values.is_empty,
}
TITLES = {column: spelling.titles.split() for column, spelling in SPELLINGS.items()}
_INBOUND = re.compile(
    f"^(unit)?ib|ib$|^in|in(no)?$|inb|imp|arriv|entra|ingres|llegad|^ein|进|進|入|입항|수입|반입|{_DISCHARGE}"
)
# Titles that match a column's pattern, but name something else.
_NOT_OURS = {
    "weight": re.compile("tar[ae]|net|cargo|payload|max|净|皮重|货重"),
    "call": re.compile(f"^carrier|{_INBOUND.pattern}"),  # ours is the call that a box leaves with
    "consignee": re.compile("loc|pos|slot|place|yard|addr|city|country"),
    "bill": re.compile("billing|billed|billto|amount"),
    "pod": re.compile("pol|load|(?<!des)carga$|lade|orig"),
    "CraneId": re.compile("quay|fetch|carry"),
    "ship": re.compile("type|tipo|class|agen|line|operator|owner|flag|status|sign|voy|shipper"),
    "moves": re.compile("restow|shift|hatch|gear|crane|done|remain"),
    "berth": re.compile("side|window|hours|length|crane|status"),
}


def spread(cells: Sequence[Any]) -> Sequence[Any]:
    """A few hundred, from all over a column. An odd step meets both of two rows that alternate."""
    return cells[:: len(cells) // _SAMPLE_ROWS | 1]


def sample(cells: Sequence[Any]) -> list[Any]:
    """Cells that are not blank, from all over a column."""
    filled = [cell for cell in spread(cells) if not is_blank(cell)]
    return filled or [cell for cell in dict.fromkeys(cells) if not is_blank(cell)][:_SAMPLE_ROWS]


def suggests(title: Any, column: str) -> bool:
    """Whether the title could be another name for our column."""
    folded = fold(title)
    if column not in SPELLINGS or folded in (fold(column), *TITLES[column]):
        return column in SPELLINGS
    pattern = SPELLINGS[column].pattern
    return bool(pattern and re.search(pattern, folded)) and not rules_out(title, column)


def rules_out(title: Any, column: str) -> bool:
    return column in _NOT_OURS and bool(_NOT_OURS[column].search(fold(title)))


def is_inbound_voyage(title: Any) -> bool:
    """Whether the title could be that of the ship that brought a box."""
    return bool(re.search(SPELLINGS["call"].pattern, fold(title)) and _INBOUND.search(fold(title)))


def is_like_a_slot(text: str) -> bool:
    """Whether this is meant as one of our slot codes, be it right or wrong."""
    return len(text) < 200 and bool(_LIKE_A_SLOT.fullmatch(text))


def fits(column: str, title: Any, cells: Sequence[Any], settings: TableSettings) -> bool:
    """Whether most of a `sample` could be values of our column."""
    other_spellings = {text.casefold() for text in settings.values.get(column, {})}
    texts = [text for text in map(as_text, cells) if text.casefold() not in other_spellings]
    if not texts:
        return bool(cells)
    if column == "weight":
        return _are_box_weights(texts, fold(title), settings.weight_unit)
    if column == "finalPosition":  # a history's other moves end at a gate
        pattern = settings.pattern
        return any((pattern and pattern.matches(text)) or _is_our_slot(text) for text in texts)
    if column in ("registryDate", "expectedDeparture", "departure", "arrival"):
        return share(texts, lambda text: _is_date(text, settings.date_format)) > 0.5
    if column == "empty" and fold(title) in _FREIGHT_KIND_TITLES:
        return all(map(values.is_freight_kind, texts))
    if column in CARGO_READERS:
        return share(texts, lambda text: CARGO_READERS[column](text) is not None) == 1
    return share(texts, _CHECKS.get(column, bool)) > 0.5


def share(texts: Sequence[str], check: Callable[[str], Any]) -> float:
    """Of the texts that pass: the check neither raises ValueError nor returns False."""

    def passes(text: str) -> bool:
        try:
            return check(text) is not False
        except ValueError:
            return False

    passing = {text for text in set(texts) if passes(text)}
    return sum(text in passing for text in texts) / max(1, len(texts))


def _is_our_slot(text: str) -> bool:
    return text.count("-") == 2 and is_like_a_slot(text) and not text.startswith(("Y-", "V-"))


def _is_date(text: str, form: str | None) -> bool:
    if form and date_forms.in_format(text, form):
        return True
    if date_forms.SERIAL.fullmatch(text):
        return int(text[:5]) in _SERIAL_DAYS
    return date_forms.is_date(text)


def _are_box_weights(texts: list[str], title: str, unit: str | None) -> bool:
    numbers = []
    for text in texts:
        if share([text], values.weight):
            numbers.append(float(values.weight(text).number))
    in_pounds = unit == "lb" or "lb" in title or "lb" in texts[0].casefold()
    known = len(texts) - texts.count("0")  # many systems write 0 for a weight that they lack
    for lightest, heaviest in _BOX_WEIGHTS + ((2000.0, _HEAVIEST_LB),) * in_pounds:
        too_heavy = sum(number > heaviest for number in numbers)
        allowed = 0 if "total" in title else max(1, _MOST_TOO_HEAVY * known)
        if too_heavy <= allowed and sum(n >= lightest for n in numbers) - too_heavy > known / 2:
            return True
    return False


def is_yard_crane(text: str) -> bool:
    return not _QUAY_CRANE.fullmatch(text)


_CHECKS: dict[str, Callable[[str], Any]] = {
    "length": values.length,
    "sizeType": values.size_type,
    "reeferPlug": lambda text: values.flag(text) in (True, False),
    "containerType": values.flow,
    "moveKind": values.move_kind,
    "registryTime": date_forms.time_of_day_s,
    "departureTime": date_forms.time_of_day_s,
    "arrivalTime": date_forms.time_of_day_s,
    "discharge": lambda text: values.count(text) <= _MOST_BOXES_A_CALL,
    "load": lambda text: values.count(text) <= _MOST_BOXES_A_CALL,
    "moves": lambda text: values.count(text) <= 2 * _MOST_BOXES_A_CALL,
    "dischargeAndLoad": values.counts_off_and_on,
    "quayCranes": lambda text: values.count(text, 1) <= _MOST_CRANES_A_CALL,
    "CraneId": is_yard_crane,
    "fetchCraneId": is_yard_crane,
    "slotBay": lambda text: without_point(text).isdigit(),
    "slotStack": lambda text: len(without_point(text)) <= 2,
    "slotTier": lambda text: len(without_point(text)) <= 2,
}
