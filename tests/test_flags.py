"""No dialog or sheet names a flag of the command line or a TOML file, and commands keep theirs."""

import ast
import string

import pytest

from tests.support.fake_host import FakeHost
from tests.test_messages import CATALOGUE, PACKAGE
from vitalicia.actions import press
from vitalicia.hosts.dispatch import Outcome
from vitalicia.messages import LANGUAGES, InputError, in_spreadsheet, refusal, wording
from vitalicia.messages.flags import COMMAND_WORDS, MARKED
from vitalicia.study.loading import under
from vitalicia.workbooks.sheet import Sheet

# Only a command reaches these.
COMMANDS = ("cli", "parallel", "hosts/calc/installation", "hosts/excel/doctor", "actions/demo", "actions/table_files")


def test_the_catalogue_marks_every_flag_and_each_message_reads_as_marked():
    for key, message in CATALOGUE.items():
        for language in LANGUAGES if not key.startswith(("cli.", "flags.", "choices.")) else ():
            template = message[language]
            assert all(COMMAND_WORDS.search(part) for part, _ in MARKED.findall(template)), key
            plain = MARKED.sub(r"\2", template).replace("<advice>", "").replace("</advice>", "")
            assert not COMMAND_WORDS.search(plain), f"{key}.{language}: put the flag between <cli> and </cli>"
            if "<cli>" in template:
                values = {name: 7 if spec else "x" for _, name, spec, _ in string.Formatter().parse(template) if name}
                text = wording(key, **values)
                assert COMMAND_WORDS.search(text.say(language)), key
                with in_spreadsheet():
                    assert ("a.csv: " + text).say(language) == "a.csv: " + plain.format(**values), key
                assert not {"  ", " .", " ,", "..", "()"} & {plain[at : at + 2] for at in range(len(plain))}, key


def test_no_message_in_the_source_names_a_flag():
    found = []
    for path in PACKAGE.rglob("*.py"):
        place = path.relative_to(PACKAGE).as_posix()
        calls = () if place.startswith(COMMANDS) else ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        for call in calls:
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("Text", "InputError", "Ambiguity"):
                for words in map(ast.unparse, call.args[:2]):
                    # A file's name is no message, and the heading of a study file says how to run it.
                    if COMMAND_WORDS.search(words) and " " in words and not words.startswith("'# "):
                        found.append(f"{place}:{call.lineno}")
    assert not found, "move these to the catalogue, and mark their flags"


def test_a_cell_a_sheet_and_a_study_file_each_get_their_own_wording():
    error = refusal("reading.year_absent", year=1990, span="--odd.csv").within("a.csv")
    start = "a.csv: it does not hold the year 1990, but --odd.csv. Choose one of them"
    assert error.text.en == start + " with --year."
    assert Outcome(error=error.text).said("en") == [start + "."]
    assert Sheet("Notes").put(0, 0, error.text).values() == [[start + "."]]
    with pytest.raises(InputError) as raised, under("[data]"):
        raise error
    assert raised.value.text.en == f"[data]: {start} with year."


def test_a_buttons_question_names_no_flag(tmp_path):
    (tmp_path / "policies.csv").write_text("policy,sex,birth_date,amount\nA,male,01/02/1950,100\n")
    host = FakeHost(files=[tmp_path / "policies.csv"])
    press("import_policies", host)
    said = [question for question, _ in host.questions] + host.failures + host.told
    assert said
    assert not any(map(COMMAND_WORDS.search, said))
