"""Every message of the catalogue is used, in both languages, with the values that it names."""

import ast
import re
import string
import tomllib

from tests.support.shared import ROOT
from vitalicia.messages import Text, refusal, wording

PACKAGE = ROOT / "python" / "vitalicia"
CATALOGUE = {
    f"{path.stem}.{name}": message
    for path in (PACKAGE / "messages" / "catalogue").glob("*.toml")
    for name, message in tomllib.loads(path.read_text(encoding="utf-8")).items()
}


# Looked up by the name of a choice, a flag or a table's fact, which tests/reports, tests/cli and tests/study check.
BY_NAME = ("choices.", "flags.", "official_terms.")


def uses():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("wording", "refusal"):
                keys = [part.value for part in ast.walk(node.args[0]) if isinstance(part, ast.Constant)]
                yield from (
                    (key, {word.arg for word in node.keywords})
                    for key in keys
                    if re.fullmatch(r"\w+\.\w+", str(key)) and not key.startswith(BY_NAME)
                )


def test_each_use_gives_the_values_that_both_languages_name():
    used = list(uses())
    assert {key for key, _ in used} == {key for key in CATALOGUE if not key.startswith(BY_NAME)}
    for key, given in used:
        assert set(CATALOGUE[key]) == {"es", "en"}, key
        for template in CATALOGUE[key].values():
            assert {field for _, field, _, _ in string.Formatter().parse(template) if field} == given, key


def test_a_value_is_said_in_each_language_and_its_braces_stay_text():
    said = wording("tables.no_such_age", age=Text("{uno}", "{one}"))
    assert "{uno}" in said.es and "{one}" in said.en
    assert refusal("tables.no_such_age", age=Text("{uno}", "{one}")).text == said
