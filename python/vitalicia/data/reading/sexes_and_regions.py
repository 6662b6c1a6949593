"""What the labels of a column, or of a header, mean as sexes or as regions, which only all of them together tell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from vitalicia.data.reading.grid import (
    Cell,
    text_of,
)
from vitalicia.data.reading.labels import TOTAL, margin_of, may_be_a_name, sex_of, words
from vitalicia.data.reading.request import Request, question
from vitalicia.data.regions import STATES, canonical_region
from vitalicia.messages import Text, listing, wording

ALL_REGIONS = "Total"


def sex_meanings(labels: Iterable[object], request: Request) -> dict[object, str | None]:
    """Words, letters and codes. M is male beside F and female beside H; 1 is male beside 2, or beside 6 in Spain."""
    times = Counter(labels)
    found = {label: sex_of(label) if label is not None else "unknown" for label in times}
    texts = {label: text_of(label).lower().removesuffix(".0") for label in found}  # type: ignore[arg-type]
    codes = {text.lstrip("0") or "0" for text in texts.values() if text.isdigit()}
    male = (request.male or "").lower()
    offered = {*codes, *("mh" if "m" in found.values() else "")}
    if offered:
        request.bears("male")
        if male and male not in offered:
            raise question(wording("reading.no_such_sex", male=request.male), "male", sorted(map(str.upper, offered)))
    if "m" in found.values():
        # M is the partner of the commoner sex.
        lead = sum(count * {"male": 1, "female": -1}.get(found[label] or "", 0) for label, count in times.items())
        if male not in ("m", "h") and not lead:
            raise question(wording("reading.which_letter_is_male"), "male", ["M", "H"])
        m = "male" if male == "m" or (male != "h" and lead < 0) else "female"
        found = {label: m if sex == "m" else sex for label, sex in found.items()}
        found |= {label: "female" for label in found if male == "m" and texts[label] == "h"}  # macho, hembra
    if not codes:
        return found
    pair = next((p for p in ("12", "16", "01") if set(p) <= codes), "01" if "0" in codes else "12")
    if pair == "01" and male not in ("0", "1"):
        raise question(Text("¿Qué código de sexo indica a los hombres?", "Which sex code means men?"), "male", "01")
    men = male if male in list(pair) else "1"
    women = pair.replace(men, "")
    meanings = {"0": "total", "3": "total", "9": "unknown", "99": "unknown", men: "male", women: "female"}
    if not male:
        request.assume(["male"], wording("reading.sex_codes", men=men, women=women))
    return {label: sex or meanings.get(texts[label].lstrip("0") or "0") for label, sex in found.items()}


def region_meanings(labels: list[Cell], role: str, request: Request) -> dict[Cell, str]:
    """Official names where the labels are Mexico's states, and the labels as they are elsewhere."""
    totals = [label for label in labels if margin_of(label) == TOTAL and not may_be_a_name(label)]
    totals += [label for label in labels if words(text_of(label)) == "pais"]
    plain = {label: ALL_REGIONS if label in totals else text_of(label) for label in labels}
    places = [label for label in labels if label is not None and not margin_of(label)]
    coded = [label for label in places if text_of(label).replace(".", "").isdigit()]
    among = STATES if role == "state" else places
    known = {label: name for label in places if (name := canonical_region(label, among))}
    if role == "municipality" or (coded and role != "state") or len(known) <= len(places) / 2:
        return plain
    if strangers := [text_of(label) for label in places if label not in known and label != "Extranjero"]:
        request.notes.append(wording("reading.not_states", strangers=listing(strangers)))
    return plain | known
