"""Settling what each column holds where its header does not: by its neighbours, the titles or the numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import product

import numpy as np

from vitalicia.data.column_letters import column_letters
from vitalicia.data.reading.layout import Block
from vitalicia.data.reading.request import COUNTS, RATES, Request, question
from vitalicia.data.reading.titles import Surroundings
from vitalicia.data.reading.value_columns import GridColumn
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.results.arrays import Floats

NAMES = {
    "deaths": Text("defunciones", "deaths"),
    "population": Text("población", "population"),
    "exposure": Text("exposición", "exposure"),
    "births": Text("nacimientos", "births"),
}


def name_of(quantity: str) -> Text:
    return NAMES.get(quantity, Text(quantity, quantity))


def absent(wanted: str, held: Iterable[str]) -> InputError:
    names = [name_of(quantity) for quantity in held]
    others = Text(listing(name.es for name in names), listing(name.en for name in names))
    return refusal("reading.quantity_absent", wanted=name_of(wanted), held=others)


def _numbers(block: Block, column: GridColumn) -> Floats:
    """Near enough to tell what a column is."""
    return block.grid.likely[block.cells(column.at)]


def _typical(numbers: Floats) -> float:
    return float(np.nanmedian(numbers)) if np.isfinite(numbers).any() else 0.0


def _is_survivors(numbers: Floats) -> bool:
    numbers = numbers[np.isfinite(numbers)]
    radix = len(numbers) > 4 and numbers[0] in (1e3, 1e4, 1e5, 1e6, 1e7)
    return bool(radix and np.all(np.diff(numbers[:15]) <= 0))


def read_symbols(block: Block, columns: list[GridColumn]) -> None:
    """Dx is deaths, dx a life table's; Px is population, px a probability. Case is no guide, since people change it."""
    symbols = [column.symbol for column in columns]
    commutation = "cx" in symbols or ("nx" in symbols and "lx" in symbols[: symbols.index("nx")])
    seen: set[tuple[object, ...]] = set()
    lives = [_numbers(block, c) for c in columns if c.symbol == "lx" or c.quantity == "lx"][:8]
    for column in columns:
        symbol, numbers = column.symbol, _numbers(block, column)
        if symbol is None and column.quantity == "deaths" and column.at not in block.mapped and lives:
            symbol = "dx"  # a life table may call its dx deaths
        if symbol is None or (column.quantity and symbol not in ("qx", "mx", "lx", "dx")):
            continue
        again = (symbol, column.sex, column.region, *column.years, column.rest) in seen
        seen.add((symbol, column.sex, column.region, *column.years, column.rest))
        if symbol == "lx":
            capital = bool(re.search(r"L[ _(]*x|^n_?[Ll]|^N_?L", column.label))
            person_years = not _is_survivors(numbers) and (capital or (again and _typical(numbers) > 1))
            column.quantity = "nLx" if person_years else "lx"
        elif symbol == "dx":
            if any(_close(numbers[:-1], -np.diff(lx), 1.01) for lx in lives):
                column.quantity = "dx"
            else:
                column.quantity, column.derived = "deaths", column.derived or commutation
        elif symbol == "px":
            column.quantity = "px" if _typical(numbers) <= 1 and not column.age else "population"
        elif symbol == "ex":
            large = np.any(numbers > 130) and not {"lx", "qx"} & set(symbols)
            counted = any(c.symbol == "dx" or c.quantity == "deaths" for c in columns) and "lx" not in symbols
            column.quantity = "exposure" if large or counted else "ex"
        else:
            column.quantity = {"nx": "population", "tx": "Tx"}.get(symbol, symbol)
            column.derived |= symbol == "cx" or (commutation and symbol in ("nx", "mx") and _typical(numbers) > 1)
            # The price of an annuity or an insurance, not the years lived by the dying.
            column.derived |= symbol == "ax" and (_typical(numbers) > 5 or (commutation and "A" in column.label))
    if "dx" in symbols:
        for column in columns:
            if not column.quantity and column.texts and re.fullmatch(r"N([ _]\w+)?", column.label):
                column.quantity = "population"


def _close(found: Floats, implied: Floats, slack: float) -> bool:
    both = np.isfinite(found) & np.isfinite(implied)
    return bool(
        both.sum() >= 4 and np.mean(np.abs(found - implied)[both] <= slack + 0.01 * np.abs(implied[both])) > 0.8
    )


def name_by_identities(block: Block, columns: list[GridColumn], request: Request) -> None:
    """Name the unheaded columns of a life table from how they follow from lx."""
    bare = [column for column in columns if not column.texts]
    named = {column.quantity: column for column in reversed(columns)}
    lives = named.get("lx") or next((column for column in bare if _is_survivors(_numbers(block, column))), None)
    if not bare or lives is None or (request.quantity in COUNTS and "lx" not in named):
        return
    lives.quantity = "lx"
    lx = _numbers(block, lives)
    with np.errstate(all="ignore"):
        px = np.append(lx[1:] / lx[:-1], np.nan)
        implied = {"qx": (1 - px, 2e-5), "px": (px, 0), "dx": (lx * (1 - px), 1.01)}
        if "Tx" in named:
            implied["ex"] = (_numbers(block, named["Tx"]) / lx, 0.01)
    for quantity, (values, slack) in implied.items():
        match = next((c for c in bare if not c.quantity and _close(_numbers(block, c), values, slack)), None)
        if match and quantity not in named:
            match.quantity = quantity
    if found := listing(f"{column_letters(c.at)} = {c.quantity}" for c in bare if c.quantity):
        request.notes.append(wording("reading.columns_by_values", found=found))


def name_old_workbook_sexes(block: Block, columns: list[GridColumn], request: Request) -> None:
    """The VBA workbook has three columns a region: both sexes, wherever it stands, and men before women."""
    if len(columns) % 3 or any(column.sex for column in columns):
        return
    for at in range(0, len(columns), 3):
        three = columns[at : at + 3]
        total = max(three, key=lambda column: float(np.nansum(_numbers(block, column))))
        men, women = (column for column in three if column is not total)
        total.sex, men.sex, women.sex = "total", "male", "female"
        total.region = men.region = women.region = next((c.region for c in three if c.region), None)
    request.notes.append(wording("reading.sexes_by_order"))


def usable(
    block: Block, columns: list[GridColumn], ages: Floats | None, context: Surroundings, request: Request
) -> list[GridColumn]:
    """Leave out percentages, ratios and columns that we cannot name beside those that we can."""
    asked = [column for column in columns if column.asked and not column.quantity]
    left = None
    for column, deaths in product(columns[:8], [column for column in columns[:8] if column.quantity == "deaths"]):
        unnamed = column.texts and not (
            column.quantity or column.rest or column.derived or deaths.derived or block.mapped
        )
        if unnamed and _are_exposed(block, column, deaths, columns, ages):
            column.quantity = "exposure" if np.any(_numbers(block, column) % 1 > 0) else "population"
            said = wording("reading.exposure_by_values", label=column.label, name_of=name_of(column.quantity))
            request.assume(["map"], said)
            request.guessed.add(column.label)
    for column in columns:
        # "Deaths, Men, Women, Population, Men, Women"
        if column.quantity:
            left = None if column.at in block.mapped else column
        elif left and column.on_an_axis and not column.rest and not _repeats_axes(column, left):
            column.quantity, column.derived = left.quantity, left.derived or column.derived
    columns = [column for column in columns if not column.derived or column in asked]
    named = {column for column in columns if column.quantity or column.on_an_axis}
    if asked and all(column.rest or not column.texts for column in asked) and not named:
        return asked
    if {context.quantity, request.quantity, request.expected} & set(COUNTS) and all(
        c.quantity in ("rate", "mx") for c in named
    ):
        # "Number" beside "Death rate".
        named |= {c for c in columns if named and c.texts and not c.rest and not np.any(_numbers(block, c) % 1 > 0)}
    # "Total" beside "Deaths" is neither their sum nor a second count of them.
    rivals = [column for column in columns if column.quantity in COUNTS]
    named -= {c for c in named if not c.quantity and (any(_repeats_axes(c, other) for other in rivals))}
    if any(column.quantity and column.at in block.mapped for column in columns) and not context.quantity:
        named = {column for column in named if column.quantity}
    return [c for c in columns if c in named or c.asked] or [c for c in columns if c.texts] or columns


def _repeats_axes(column: GridColumn, other: GridColumn) -> bool:
    axes = [(one.region, one.years, one.sex, one.age) for one in (column, other)]
    return column.margin and not other.rest and not other.age and axes[0] == axes[1]


def _are_exposed(
    block: Block, column: GridColumn, deaths: GridColumn, columns: list[GridColumn], ages: Floats | None
) -> bool:
    """Whether the deaths beside a column headed `Total` or `N` are a share of it that grows with age like mortality."""
    if ages is None or (column.sex, column.years) != (deaths.sex, deaths.years):
        return False
    died, people, age = np.nan_to_num(_numbers(block, deaths)), np.nan_to_num(_numbers(block, column)), ages[:, 0]
    if any(other.quantity in ("population", "exposure", "lx") for other in columns) or not np.any(age >= 15):
        return False
    low, high = np.quantile(age[age >= 15], [0.3, 0.7])
    young, old = (died[rows].sum() / max(people[rows].sum(), 1) for rows in ((age >= 15) & (age <= low), age >= high))
    return bool(0 < 5 * died.sum() < people.sum() and old > young * np.exp(0.04 * (high - low)) and young < 0.02)


def name_by_ratios(block: Block, columns: list[GridColumn]) -> None:
    """A rate that is deaths over exposure is mx, and one that follows from lx is qx, times some power of ten."""
    for rate in (column for column in columns if column.quantity in ("rate", "qx", "mx") and not column.survivors):
        alike = [
            c for c in columns if (c.sex, c.years, c.region, c.age) == (rate.sex, rate.years, rate.region, rate.age)
        ]
        beside = {column.quantity: _numbers(block, column) for column in reversed(alike) if column is not rate}
        people, own = beside.get("exposure", beside.get("population")), _numbers(block, rate)
        ratios = {"mx": (beside["deaths"], people)} if "deaths" in beside and people is not None else {}
        ratios |= {"qx": (beside["lx"] - np.append(beside["lx"][1:], np.nan), beside["lx"])} if "lx" in beside else {}
        for (quantity, (events, base)), per in product(ratios.items(), (1, 100, 1000, 10_000, 100_000)):
            if rate.quantity in ("rate", quantity) and _close(own * base / per, events, 0.5) and np.nansum(events) > 5:
                # A printed rate per 100,000 is rounded, and says nothing that the counts do not.
                rate.derived |= rate.quantity == "rate" and quantity == "mx" and per > 1
                rate.quantity, rate.per = quantity, per
                break


def settle_quantities(
    block: Block, columns: list[GridColumn], ages: Floats, context: Surroundings, request: Request
) -> list[GridColumn]:
    """The columns to read, each with a quantity. `ages` has the shape of the values, or one of their axes."""
    values = np.column_stack([_numbers(block, column) for column in columns])
    ages = np.broadcast_to(ages, values.shape)
    needless = request.quantity not in RATES and any(c.quantity in (*COUNTS, "qx", "mx", "lx") for c in columns)
    for at, column in enumerate(columns):
        if column.quantity == "rate" and not (needless and request.expected not in RATES):
            column.quantity = _rate(values[:, at], context, request)
    todo = [at for at, column in enumerate(columns) if not column.quantity]
    shapes = [_shape(values[:, at], ages[:, at]) for at in todo if len(todo) == 2 and not columns[at].texts]
    if set(shapes) == {"deaths", "population"}:
        for at, shape in zip(todo, shapes, strict=True):
            columns[at].quantity = _note_shape(str(shape), request)
    elif todo and not any(column.quantity == request.quantity for column in columns if request.quantity):
        quantity = _unnamed(values[:, todo], ages[:, todo], context, request)
        for at in todo:
            columns[at].quantity = quantity
    return [column for column in columns if column.quantity not in (None, "rate")]


def _unnamed(values: Floats, ages: Floats, context: Surroundings, request: Request) -> str:
    said, finite = context.quantity, values[np.isfinite(values)]
    fractions = len(finite) > 0 and np.mean(finite < 1) > 0.6 and bool(np.any(finite % 1)) and finite.max() < 50
    if request.quantity:
        if said and said not in (request.quantity, "rate"):
            request.notes.append(
                wording("reading.title_overruled", name_of=name_of(said), other_name_of=name_of(request.quantity))
            )
        return request.quantity
    if said == "rate" or (fractions and said in (None, *COUNTS)):
        return _rate(values, context, request)
    if said:
        return said
    shape = _shape(values, ages)
    if request.expected:
        if shape and {shape, request.expected} in ({"deaths", "population"}, {"deaths", "exposure"}):
            request.notes.append(
                wording("reading.ages_look_otherwise", name_of=name_of(request.expected), other_name_of=name_of(shape))
            )
        return request.expected
    if _is_survivors(values[:, 0]):
        return _note_shape("lx", request)
    if shape:
        return _note_shape(shape, request)
    raise question(
        Text("el archivo no dice qué contiene.", "the file does not say what it holds."),
        "quantity",
        ["deaths", "population", "exposure", "births", "qx", "mx", "lx", "ex"],
    )


def _rate(values: Floats, context: Surroundings, request: Request) -> str:
    for wanted in (request.quantity, request.expected):
        if wanted in RATES:
            return wanted
    finite = values[np.isfinite(values)]
    if len(finite) and finite.max() <= 1 and (finite[-1] == 1 or context.life_table):
        return _note_shape("qx", request)
    raise question(wording("reading.which_rates"), "quantity", ["qx", "mx", "improvement"])


def _shape(values: Floats, ages: Floats) -> str | None:
    """Populations have many schoolchildren; deaths have few of them and many old people. Anything between is asked."""
    child, young, adult, old = (
        float(np.nansum(values[(ages >= low) & (ages < high)])) for low, high in ((0, 5), (5, 15), (15, 60), (60, 200))
    )
    whole = child + young + adult + old
    if min(child, young, adult, old) <= 0:
        return None
    if young > 0.07 * whole and old < 0.4 * whole and child < young < adult and old > 0.02 * whole:
        return "population"
    return "deaths" if young < 0.04 * whole and old > 0.3 * whole else None


def _note_shape(quantity: str, request: Request) -> str:
    request.guessed.add(quantity)
    request.assume(["quantity"], wording("reading.quantity_by_values", name_of=name_of(quantity)))
    return quantity
