"""Before a file is imported: what was understood of it, and the user's corrections to each column's role."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vitalicia.actions.host import Cancelled, Host
from vitalicia.data.catalogue import ADDITIVE
from vitalicia.data.counts import Counts
from vitalicia.data.extract import quantity_name
from vitalicia.messages import Ambiguity, Text, listing, wording
from vitalicia.messages.words import SEX_NAMES
from vitalicia.results import period
from vitalicia.study.loading import with_file_name

if TYPE_CHECKING:
    from vitalicia.data.reading.preview import Survey, SurveyedColumn

_KEYS = {
    "age": Text("Edad", "Age"),
    "sex": Text("Sexo", "Sex"),
    "year": Text("Año", "Year"),
    "region": Text("Región", "Region"),
    "state": Text("Entidad", "State"),
    "municipality": Text("Municipio", "Municipality"),
    "category": Text("Categoría (causa, escenario…)", "Category (cause, scenario…)"),
    "quantity": Text("Nombre del dato", "Name of the quantity"),
    "width": Text("Amplitud del grupo", "Width of the group"),
    "duration": Text("Duración", "Duration"),
    "ignore": Text("No se lee", "Not read"),
}
_VALUES = [name + sex for name in ("deaths", "population", "exposure", "qx", "mx") for sex in ("", "_male", "_female")]
_ROLES = [*_KEYS, *_VALUES, "births", "lx", "ex", "improvement"]
IMPORT, ANYWAY = Text("Importar", "Import"), Text("Importar de todos modos", "Import anyway")
RANGE = Text("Indicar dónde está la tabla…", "Say where the table is…")
_MOST_COLUMNS, _MOST_TOTALS = 60, 6


def role_name(role: str) -> Text:
    quantity, _, sex = role.rpartition("_")
    names = SEX_NAMES | {"unknown": Text("sexo no especificado", "unknown sex")}
    if sex in names:
        return (quantity_name(quantity) + ", " if quantity else "") + names[sex]
    return _KEYS.get(role or "ignore") or quantity_name(role)


@dataclass
class Preview:
    """One file's dialogs. `roles` holds what the user has settled, by letter."""

    host: Host
    path: Path
    options: dict[str, Any] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)

    def agreed(self, always: bool) -> tuple[Counts, tuple[SurveyedColumn, ...]]:
        """The counts and their columns. A file that says what it holds needs no dialog, unless `always`."""
        from vitalicia.data.reading import survey

        while True:
            letters = defaultdict(list)
            for letter, role in self.roles.items():
                # With a colon it is a letter, even where some header is the same.
                letters[role].append(f"{letter}:{letter}")
            found = survey(self.path, **self.options, map={role: ",".join(own) for role, own in letters.items()})
            shown = always or found.guessed or self.roles or "range" in self.options
            if found.counts is None:
                self._mend(found)
            elif not (shown and found.columns) or self._is_accepted(found, found.counts):
                counts = replace(found.counts, notes=(*found.counts.notes, *self._choices(found)))
                return with_file_name(counts), found.columns

    def _is_accepted(self, found: Survey, counts: Counts) -> bool:
        lines = [wording("reading.preview", name=self.path.name), *totals(counts)]
        return self._offer(found, "\n".join(map(str, lines)), [str(IMPORT)]) == 0

    def _mend(self, found: Survey) -> None:
        assert found.error is not None
        doubt = found.error if isinstance(found.error, Ambiguity) and found.error.option not in self.options else None
        choices = list(doubt.choices) if doubt else []
        if not (choices or found.columns or self.roles or "range" in self.options):
            raise found.error
        question = without_lists(str(found.error))
        labels = [str(ANYWAY)] if doubt and doubt.option == "insist" else [str(choice) for choice in choices]
        try:
            at = self._offer(found, question, labels)
        except Cancelled:
            if doubt or self.roles or "range" in self.options:
                raise
            raise found.error from None
        if doubt and at is not None:
            self.options[doubt.option] = choices[at]

    def _offer(self, found: Survey, question: str, answers: list[str]) -> int | None:
        """Which of `answers` was picked; None if the user corrected a column or the range instead."""
        columns = found.columns[:_MOST_COLUMNS]
        at = self.host.choose(question, [*answers, *map(_line, columns), str(RANGE)])
        if at < len(answers):
            return at
        try:
            if at == len(answers) + len(columns):
                fields = [(str(wording("reading.range_field")), self.options.get("range") or "")]
                self.options["range"] = self.host.ask(str(RANGE).rstrip("…"), fields)[0] or None
            else:
                self._correct(found, columns[at - len(answers)])
        except Cancelled:
            pass  # back to the list
        return None

    def _correct(self, found: Survey, column: SurveyedColumn) -> None:
        question = wording("reading.which_role", column=_line(column).partition(" → ")[0])
        role = _ROLES[self.host.choose(str(question), [str(role_name(role)) for role in _ROLES])]
        if not self.roles:
            # The other columns of values stay as they were shown.
            self.roles = {one.letter: one.role for one in found.columns if one.role in _ROLES[len(_KEYS) :]}
            self.options |= {"range": found.cells} if found.cells else {}
        self.roles[column.letter] = role
        self.options.pop("insist", None)

    def _choices(self, found: Survey) -> list[Text]:
        """What the user said goes with the data, and so into the study and the note."""
        said = [(f"{one.letter} {one.header}".strip(), one.role) for one in found.columns if one.letter in self.roles]
        pairs = [f"{column} = " + role_name(role) for column, role in said]
        both = Text(*("; ".join(pair.say(language) for pair in pairs) for language in ("es", "en")))
        notes = [wording("reading.roles_given", roles=both)] if pairs else []
        return notes + [wording("reading.range_given", cells=self.options.get("range"))] * bool(
            self.options.get("range")
        )


def _line(column: SurveyedColumn) -> str:
    examples = "; ".join(text[:12] for text in column.examples)
    return f"{column.letter}: {column.header[:30]} ({examples}) → {role_name(column.role)}".replace(":  (", ": (")


def totals(counts: Counts) -> list[Text]:
    """A line for each quantity: its ages, its years and, for counts, its sum by sex in the last year."""
    lines = []
    for quantity, part in list(counts.frame.groupby("quantity", sort=False))[:_MOST_TOTALS]:
        years = sorted(set(part["year"].dropna().astype(int)))
        span = f"{part['age'].min():.0f}–{part['age'].max():.0f}".replace("nan–nan", "?")
        places = part["region"].nunique()
        about = [period(years), listing(part["region"].unique(), 2) if places < 3 else ""]
        line = quantity_name(str(quantity)) + ": " + Text(f"edades {span}", f"ages {span}")
        line += "".join(f", {one}" for one in about if one) + (
            Text(f", {places} regiones", f", {places} regions") if places > 2 else ""
        )
        if quantity in ADDITIVE:
            last = part[part["year"] == years[-1]] if years else part
            line += (
                Text(". Suma", ". Sum")
                + (f" ({years[-1]})" if len(years) > 1 else "")
                + f": {last['value'].sum():,.0f}"
            )
            for sex, total in (
                last[last["sex"].isin(["male", "female"])].groupby("sex", sort=False)["value"].sum().items()
            ):
                line += "; " + SEX_NAMES[str(sex)] + f" {total:,.0f}"
        lines.append(line + ".")
    return lines


def without_lists(message: str) -> str:
    """The dialog lists the columns and the choices itself."""
    for listed in (
        wording("reading.headers_found", headers="\0"),
        wording("reading.choose_among", flag="x", choices="\0"),
    ):
        message = message.partition(str(listed).partition("\0")[0])[0]
    return message
