"""Words and pieces that several sections share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from vitalicia.data.quality import Check
from vitalicia.graduation.fit_tests import FitTest, FitTests
from vitalicia.graduation.verdicts import TEST_NAMES
from vitalicia.messages import Text, wording
from vitalicia.messages.words import SEX_NAMES, capital
from vitalicia.reports.blocks import Block, Bullets, Column, Heading, joined, say, shown
from vitalicia.study.basis import Basis
from vitalicia.study.results import Results
from vitalicia.workbooks import style

AGE, YEAR = Text("Edad", "Age"), Text("Año", "Year")
_HEAPING = ("whipple", "myers")
WARNINGS = Text("Avisos", "Warnings")
SEX_COLORS = {"male": style.NAVY, "female": style.RUST, "total": style.TEAL}


@dataclass(frozen=True)
class NoteInputs:
    """`files` holds the size and SHA-256 of the study and of each file that it names."""

    results: Results
    study_name: str
    files: Mapping[str, Mapping[str, Any]]


def sex_title(sex: str) -> str:
    return capital(SEX_NAMES[sex])


def percent(share: float, places: int | None = None) -> str:
    return shown(float(share), places, percent=True)


def for_sexes(words: Mapping[str, str]) -> str:
    """`71.8 (men) and 77.6 (women)`."""
    return joined(f"{one} ({SEX_NAMES[sex]})" for sex, one in words.items())


def stated(words: Text | str) -> str:
    """A note is signed for its reader, so it leaves out what a message advises the user to do."""
    return str(words.stated if isinstance(words, Text) else words)


def grouped(said: Mapping[str, Iterable[Text | str]]) -> list[str]:
    """Each statement once: as it is if it holds for every sex, and otherwise led by those for which it does."""
    whose: dict[str, list[str]] = {}
    for sex, statements in said.items():
        for statement in dict.fromkeys(map(stated, statements)):
            whose.setdefault(statement, []).append(sex)
    shared = [statement for statement, sexes in whose.items() if len(sexes) == len(said)]
    return shared + [
        capital(joined(SEX_NAMES[sex] for sex in sexes)) + f". {statement}"
        for statement, sexes in whose.items()
        if len(sexes) < len(said)
    ]


def remarks(title: Text | str, items: Sequence[str]) -> Iterator[Block]:
    if items:
        yield Heading(str(title))
        yield Bullets(items)


Row = tuple[str, int | None, Callable[[str], Any]]


def by_sex(title: str, sexes: Iterable[str], rows: Sequence[Row]) -> list[Column]:
    """A column of labels and one a sex, from each row's label, decimal places and figure for a sex."""
    places = [row[1] for row in rows]
    figures = (Column(sex_title(sex), [row[2](sex) for row in rows], places) for sex in sexes)
    return [Column(title, [row[0] for row in rows], wide=True), *figures]


def expectancy_label(age: int) -> str:
    if age == 0:
        return say("Esperanza de vida al nacer", "Life expectancy at birth")
    return say(f"Esperanza de vida a los {age} años", f"Life expectancy at {age}")


def tests_outcome(basis: Basis) -> str:
    """Which tests of fit failed; on a heaped census, both by single age and in the groups that cancel the heaping."""
    words = _outcome(basis.tests)
    return words + (f" {wording('note.in_groups')} {_outcome(basis.heaped_tests)}" if basis.heaped_tests else "")


def _outcome(tests: FitTests | None) -> str:
    judged = [test for test in tests.tests if test.passed is not None] if tests else []
    caveats = [TEST_NAMES[test.name] for test in judged if test.opposite]
    return _passes(judged) + (f" {wording('note.with_caveat', names=joined(caveats))}" if caveats else "")


def _passes(judged: list[FitTest]) -> str:
    failing = [test.name for test in judged if not test.passed]
    count, failed = len(judged), len(failing)
    if count == 1:
        name = TEST_NAMES[judged[0].name]
        outcome = say("falla", "fails") if failed else say("pasa", "passes")
        return str(wording("note.one_test", name=name, outcome=outcome))
    if not judged:
        return say("No se pudo juzgar ninguna prueba de ajuste.", "No test of fit could be judged.")
    if not failed:
        return str(wording("note.tests_pass", count=count))
    names = joined(TEST_NAMES[name] for name in failing)
    return str(wording("note.tests_fail", failed=failed, count=count, names=names))


def quality_outcome(basis: Basis) -> Iterator[str]:
    for verdict, lead in (
        ("poor", say("Revisiones de los datos con resultado deficiente: ", "Checks of the data with a poor result: ")),
        (
            "caution",
            say("Revisiones de los datos que piden precaución: ", "Checks of the data that call for caution: "),
        ),
    ):
        if checks := [check for check in basis.checks if check.verdict == verdict]:
            remedies = dict.fromkeys(remedy(check, basis) for check in checks if not check.key.startswith(_HEAPING))
            yield lead + joined(map(check_name, checks)) + "." + "".join(remedies)


def remedy(check: Check, basis: Basis) -> str:
    """What the study has already done about a check that advises graduating or closing."""
    of_old_ages = check.key == "old_age_rate" or (check.key, check.verdict) == ("deaths_above_population", "caution")
    if of_old_ages and basis.closure and basis.closure.method != "open_group":
        age = basis.closure.from_age
        return say(
            f" Esta tabla sustituye las tasas desde los {age} años.", f" This table replaces the rates from age {age}."
        )
    if check.key.startswith(_HEAPING) and check.verdict != "unknown" and basis.graduation:
        return say(" La tabla de esta nota es la graduada.", " This note's table is the graduated one.")
    return ""


def check_name(check: Check) -> str:
    name, _, part = str(check.title).replace(" (%)", "").partition(": ")
    name = name if name.startswith(("Whipple", "Myers")) else name[0].lower() + name[1:]
    return name + (part and f" ({part})")


def doubts(results: Results) -> list[str]:
    """What the reader must know before using any figure of the note."""
    return grouped(
        {
            sex: (*basis.doubts, *(results.outlooks[sex].all_doubts if results.outlooks else ()))
            for sex, basis in results.bases.items()
        }
    )
