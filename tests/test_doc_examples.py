"""The manual's examples run: its Python, its commands, its study and its recipes for extending the product."""

import re
import shlex
import subprocess
import sys
import tomllib

import matplotlib
import pytest

from tests.support.cluster import local_cluster
from tests.support.command import vitalicia
from tests.support.doc_files import provide
from tests.support.shared import ROOT

PAGES = {page.name: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
# These change the machine, so tests/hosts runs them on a Calc and a Wine of its own. Here only their flags are checked.
INSTALLING = ("install", "uninstall", "doctor")


def blocks(text, *kinds):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return [block for kind, block in fenced if kind in kinds or not kinds]


def commands(text):
    """The arguments of each call of vitalicia in a block, and the lines of output shown after it."""
    for block in blocks(text):
        lines = block.replace("\\\n", "").splitlines()
        for at, line in enumerate(lines):
            for arguments in re.findall(r"(?:^(?:\$ )?|\.venv[/\\]\w+[/\\])vitalicia ([^&#]*)", line):
                shown = lines[at + 1 : lines.index("…")] if line.startswith("$ ") else []
                if arguments.split()[0] not in INSTALLING:
                    yield shlex.split(arguments), shown


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if blocks(text, "python")])
def test_python_examples_run(page, tmp_path):
    names = {}
    matplotlib.use("agg")
    for block in blocks(PAGES[page], "python"):
        for name in re.findall(r'"([\w.-]+\.xlsx)"', block):
            provide(name, tmp_path)
        exec(compile(block, page, "exec"), names)
    assert set(names) > {"__builtins__"}


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        pytest.param(*found, id=f"{page}-{found[0][0]}-{number}")
        for page, text in PAGES.items()
        for number, found in enumerate(commands(text), 1)
    ],
)
def test_commands_run(arguments, shown, tmp_path):
    for word in arguments:
        provide(word, tmp_path)
    if "--cluster" in arguments:
        with local_cluster(n_workers=1) as address:
            run = vitalicia(*(address if word.startswith("tcp://HOST") else word for word in arguments))
    else:
        run = vitalicia(*arguments)
    assert run.status == 0, run.err
    assert run.out.splitlines()[: len(shown)] == shown
    assert "--out" not in arguments or (tmp_path / arguments[arguments.index("--out") + 1]).exists()


def test_every_command_and_flag_that_the_manual_names_exists():
    named = {
        (command, flag)
        for text in PAGES.values()
        for command, rest in re.findall(r"(?:^|[`/\\])vitalicia ([a-z-]+)([^`\n]*)", text, re.MULTILINE)
        for flag in ("--help", *re.findall(r"--[a-z-]+", rest))
    }
    helps = {command: vitalicia(command, "--help").out for command in {command for command, _ in named}}
    assert len(helps) > 20
    assert [(command, flag) for command, flag in named if not re.search(rf"{flag}(?![\w-])", helps[command])] == []


def test_the_study_and_its_layout_give_a_report_that_verifies(tmp_path):
    study, section = blocks(PAGES["reports.md"], "toml")
    for source in tomllib.loads(study)["inputs"]:
        provide(source["file"], tmp_path)
    assert vitalicia("layouts", "--out", ".").status == 0
    with (tmp_path / "note.toml").open("a", encoding="utf-8") as layout:
        layout.write("\n" + section)
    (tmp_path / "study.toml").write_text(study + '[output]\nlayout = "note.toml"\n', encoding="utf-8")
    for arguments in (("report", "study.toml", "--out", "report"), ("verify", "report")):
        run = vitalicia(*arguments)
        assert run.status == 0, run.err


def test_the_recipes_for_a_function_and_a_button_work():
    """In a process of its own, since a declaration cannot be taken back."""
    function, button, _ = blocks(PAGES["architecture.md"], "py")
    use = """
from tests.support.fake_host import FakeHost
from vitalicia.actions import press
from vitalicia.actions.host import Selection
from vitalicia.formulas import FORMULAS
FORMULAS["MEDIAN_LIFE"].call(**FORMULAS["MEDIAN_LIFE"].example)
host = FakeHost({"Table": [["age", "qx"], *([age, 1 / (101 - age)] for age in range(101))]})
host.selected = Selection("Table", 0, 0, 102, 2)
assert press("median_life", host), host.failures
print(host.rows["Median"][-1][3])
"""
    ended = subprocess.run([sys.executable, "-c", function + button + use], cwd=ROOT, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    # Under De Moivre's law with an end at 101, half of those aged 65 have died 18 years later.
    assert float(ended.stdout) == pytest.approx(18)
