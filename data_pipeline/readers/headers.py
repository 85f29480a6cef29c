"""What a header says, in five languages: which series it is, and in what form.

A header names a role only if every word in it is understood. "Government consumption" and "GDP
deflator" thus name none, with no need for a list of everything that is not wanted.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from data_pipeline.readers.cells.words import plain
from data_pipeline.readers.table import JOINT, Column

SPENDING = ("investment", "consumption", "exports", "imports", "trade_balance")
SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
UNIT_TRAITS = {"index", "percent", "share", "dollars", "local", *SCALES}  # no log has these units

# Longer phrases come first: each match is cut out before the next pattern is tried.
_OUTPUT = (
    "gross domestic product|producto (interno bruto|interior bruto|bruto interno)|gdp|pib|pbi|output|producto"
    "|produit interieur brut|produto interno bruto|bruttoinlandsprodukt|bip"
)
_ROLES = {
    "labour_share": "labou?r (income )?share|wage share|labsh|share of labou?r compensation"
    "|participacion (del trabajo|laboral|salarial|de los salarios|asalariada)( en el ingreso)?",
    "trade_balance": "trade ?balance|balance of trade|net exports?|external balance"
    "|(balanza|balance|saldo) comercial|saldo de la balanza comercial|exportaciones netas|tb|nx"
    "|solde (commercial|exterieur)|balanca comercial|aussenbeitrag|handelsbilanz"
    "|balance commerciale|exportations nettes|exportacoes liquidas|nettoexporte",
    "exports": "exports?|exportacion(es)?|exportations|exportacoes|exporte|x",
    "imports": "imports?|importacion(es)?|importations|importacoes|importe|m",
    "investment": "gross (fixed )?capital formation|(gross )?(private )?(domestic )?(fixed )?investment"
    "|formacion bruta de capital( fijo)?|inversion( bruta)?( interna)?( fija)?|gfcf|gcf|fbcf|fbkf|ibif|inv|i"
    "|formation brute de capital( fixe)?|formacao bruta de capital( fixo)?|investissements?|investimentos?"
    "|(brutto)?(anlage)?investitionen",
    "consumption": "(households? (and npishs? )?|private |personal )?(final )?consumption( expenditures?)?"
    "( of households( and npishs?)?)?"
    "|((gasto|despesas?) (de|en) )?consumo( final)?( privado| de los hogares| das familias)?"
    "|(depenses? de )?consommation( finale)?( des menages| privee)?"
    "|(privater? )?konsum(ausgaben)?( der privaten haushalte)?|cons|c",
    "hours": "hours( worked| of work)?|horas( trabajadas| de trabajo| trabalhadas)?|heures( "
    "travaillees)?|(geleistete )?arbeitsstunden|h",
    "employment": "employment|(persons )?employed( persons)?|persons engaged|empleo|emp"
    "|(poblacion )?ocupad[oa]s?|emploi|emprego|erwerbstatige",
    "population": "population|poblacion|habitantes|pop|pob|habitants|populacao|popolazione|bevolking"
    "|(gesamt|wohn)?bevo(e)?lkerung(sstand|szahl)?|einwohner(zahl)?",
    "output": f"{_OUTPUT}|y",
}
_TRAITS = {
    "growth": "growth|change|crecimiento|variacion|var|yoy|qoq|diff|dlog|dln|annual percent|percent anual",
    "log": "logs?|logarithm|logaritmo|ln",
    "per_worker": "(per|by|por) (worker|employee|persons? (engaged|employed)|employed( person)?"
    "|trabajador|ocupado|empleado)",
    "per_head": "per ?capita|per (head|person)|por (habitante|persona)|par (habitant|tete)|(pro|je) "
    "(kopf|einwohner)|pc",
    "average": "average|avg|promedio|medias|weekly|per week|semanales",
    "percent": "percent(age)?|per cent|pct|perc|porcentaje|por ciento",
    "share": f"share|ratio|fraction|proporcion|participacion|(per|to|over|sobre) (el )?({_OUTPUT}|y)",
    "rate": "rate|tasa",
    "index": "index|indice|\\d{4} 100",
    "current": "current|nominal(es)?|corrientes?|courants?|correntes?|en valeur|jeweiligen preisen",
    "constant": "constant|real(es)?|constantes?|chained|volume|volumen|encadenados|cvm|reel|preisbereinigt"
    r"|\d{4} prices|(precios|pesos) de \d{4}",
    "dollars": "us \\$|u \\$ s|usd|(us |u s )?dollars|dolares",
    "local": "lcu|(national|local|domestic) currency|moneda (local|nacional)|pesos|umn",
    "billion": "billions?|bn|miles de millones|milliards?|milliarden|mrd|bilhoes",
    "million": "millions?|millones|mn|mill|millionen|mio|milhoes",
    "thousand": "thousands?|miles|milliers|tausend|tsd|milhares",
    "total": "total(e|es)?|aggregate|insgesamt|gesamt",
}
_FILLER = re.compile(
    r"\b(of|in|on|at|as|a|the|de|del|en|el|la|los|prices?|precios|market|mercado|annual|anual(es)?|level|nivel"
    r"|du|do|em|des|prix|precos|residente?|mil|pessoas|personnes|personen|chain|linked|measures?|not|nsa"
    r"|all sectors|(au )?1er janvier|n o|moyenne|media|im|jahresdurchschnitt|mid year"
    r"|seasonally|adjusted|sa|saar|desestacionalizad[oa]|persons|people|personas|number|units|ppp|base|euros?|\d+)\b|\$"
)
_TOGETHER = re.compile(r"\b(goods and services|bienes y servicios)\b")
# A label that makes consumption or output something else.
_ANOTHER_SERIES = re.compile("(general )?government|deflator")
# The same of a group that the column stands under, for each role that it changes.
_ANOTHER_GROUP = {
    "consumption": re.compile(r"\b(government|public|publico|gobierno|staat|deflators?)\b"),
    **dict.fromkeys(("output", "investment", "exports", "imports"), re.compile(r"\bdeflators?\b")),
}
_SHORT = {
    "tby": "tb to gdp",
    "nxy": "tb to gdp",
    "iy": "i to gdp",
    "cy": "c to gdp",
    "avh": "hours per worker",
    "rgdp": "real gdp",
    "rgdpna": "real gdp",
    "gdpc1": "real gdp",
    "pcecc96": "real cons",
    "gpdic1": "real inv",
    "expgsc1": "real x",
    "impgsc1": "real m",
    "hoanbs": "total hours",
    "arbeitsvolumen": "total hours",
    "gdppc": "gdp pc",
}
# A World Bank code is a subject followed by a unit.
_SUBJECTS = {
    "ny gdp mktp": "gdp",
    "ny gdp pcap": "gdp pc",
    "ne gdi totl": "inv",
    "ne gdi ftot": "inv",
    "sp pop totl": "pop",
    "ne con prvt": "cons",
    "ne con petc": "cons",
    "ne exp gnfs": "x",
    "ne imp gnfs": "m",
    "ne rsb gnfs": "tb",
}
_UNITS = {
    "": "",
    "zs": "percent",
    "kn": "constant lcu",
    "kd": "constant usd",
    "cn": "current lcu",
    "cd": "current usd",
}


@dataclass(frozen=True)
class Meaning:
    role: str | None
    traits: frozenset[str]  # keys of _TRAITS
    resembles: str | None = None  # the role that it names among words that are not understood


def meaning(name: str, column: Column) -> Meaning:
    """From the header and whatever else the file says about the column."""
    parts = [_parse(text) for text in (name.split(JOINT)[0], *column.labels)]
    traits = _parse(column.remark).traits.union(*(part.traits for part in parts))
    if column.percent:
        traits |= {"percent"}
    # A title speaks for the whole table, so it counts only where the header is silent.
    titled = _parse(column.title).traits
    if not traits & {"current", "constant"} and not titled >= {"current", "constant"}:
        traits |= titled & {"current", "constant"}
    if "current" in traits and "constant" in traits:
        traits -= {"current", "constant"}
    # In a header of two rows, either may name the series and the other its units.
    both_rows = _parse(f"{name.split(JOINT)[0]} {column.remark}")
    is_unit = parts[0].role == "output" and "percent" in parts[0].traits  # "% of GDP"
    role = next(
        (part.role for part in ([both_rows, *parts] if is_unit else [*parts, both_rows]) if part.role), None
    )
    if role == "employment" and any(part.role == "hours" for part in parts):
        role, traits = "hours", traits | {"total"}  # the accounts give hours as employment in another unit
    if any(_ANOTHER_SERIES.fullmatch(plain(label)) for label in column.labels):
        return Meaning(None, traits)
    if role in _ANOTHER_GROUP and _ANOTHER_GROUP[role].search(plain(column.remark)):
        return Meaning(None, traits, role)
    if role != "population":
        traits |= titled & {"per_head"}
    return Meaning(role, traits, None if role else parts[0].resembles)


def title_traits(column: Column) -> frozenset[str]:
    return _parse(column.title).traits


def mentions(name: str, column: Column, words: str) -> bool:
    """Whether the header, or any other label of the column, has one of these `words` (a pattern)."""
    return bool(re.search(rf"\b({words})\b", plain(" ".join([name, *column.labels, column.remark]))))


@lru_cache(maxsize=4096)
def _parse(header: str) -> Meaning:
    text = _TOGETHER.sub("", _spelt_out(header))
    text, labour_share = _cut(_ROLES["labour_share"], text)  # before "share" is taken for a trait
    traits = set()
    for trait, pattern in _TRAITS.items():
        text, found = _cut(pattern, text)
        traits |= {trait} if found else set()
    roles = ["labour_share"] * labour_share
    for role, pattern in _ROLES.items():
        text, found = _cut(pattern, text)
        roles += [role] * found
    if len(roles) == 2 and roles[0] in (*SPENDING, "labour_share") and roles[1] == "output":
        roles, traits = roles[:1], traits | {"share"}  # "investment, % of GDP"
    if len(roles) != 1 or ("per_worker" in traits and roles != ["hours"]):
        return Meaning(None, frozenset(traits))
    if _FILLER.sub("", text).strip():
        return Meaning(None, frozenset(traits), roles[0])
    return Meaning(roles[0], frozenset(traits))


def _spelt_out(header: str) -> str:
    text = plain(
        re.sub(
            r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})",
            " ",
            re.sub(r"[\[(]\w+(\.\w+){2,}[])]", "", re.sub(r"[£$€]m\b", " million", header)),
        )
    )
    if text[:11] in _SUBJECTS and text[12:] in _UNITS:
        return f"{_SUBJECTS[text[:11]]} {_UNITS[text[12:]]}"
    text = re.sub(r"^l (?=\w)", "log ", "nominal gdp" if text == "ngdp" else text)
    return " ".join(_SHORT.get(word, word) for word in text.split())


def _cut(pattern: str, text: str) -> tuple[str, bool]:
    rest, count = re.subn(rf"(?<!\S)(?:{pattern})(?!\S)", " ", text)
    return " ".join(rest.split()), count > 0
