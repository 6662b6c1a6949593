"""Every flag of every command: it changes what comes out, or reaches the reader, or is said to be unused."""

import json
import re
import shutil
from functools import cache

import numpy as np
import pandas as pd
import pytest

import vitalicia as vt
from tests.support import doc_files, studies
from tests.support.command import vitalicia
from vitalicia.cli import inputs
from vitalicia.cli.app import COMMANDS, JOBS
from vitalicia.cli.flags import READING
from vitalicia.data import reading

vitalicia("--version")  # which loads the commands

COUNTS = "counts.csv --year 2020 --region Colima --out out.csv"
HISTORY = "--deaths counts.csv --region Colima --model lc"
# The shortest line that runs each command.
BASE = {
    "read": "counts.csv",
    "quality": COUNTS.replace("out.csv", "out.xlsx"),
    "table": COUNTS,
    "smooth": COUNTS,
    "compare": f"{COUNTS} --methods poisson,makeham",
    "states": "counts.csv --year 2020 --sex male --out out.csv",
    "municipalities": "defunciones_2020.zip censo2010.csv censo2020.csv --year 2020 --sex male --out out.csv",
    "forecast": "counts.csv --region Colima --model lc --horizon 3 --out out.csv",
    "tables": "scales.csv --name A --base-year 2010 --convention geometric --out out.xlsx",
    "export": "scales.csv --name A --sex male --base-year 2010 --convention geometric --out out.xml",
    "compare-tables": "SCALE --reference EMSSAH-97 --rate 3% --out out.csv",
    "annuity": "SCALE --rate 3% --income 1000 --spouse-share 50% --spouse-age 60 --age-today 40",
    "pension": "SCALE --rate 3% --age 40 --contribution 1000",
    "family": "family.csv --table scales.csv --name A --base-year 2010 --convention geometric --year 2020 "
    " --rate 3% --rules imss --balance 1e6",
    "longevity": "SCALE --rate 3%",
    "value": "policies.csv --table scales.csv --name A --base-year 2010 --convention geometric --year 2020 --rate 3%",
    "experience": "polizas.csv SCALE --end 2024-12-31 --out out.csv",
}
SCALE = "--table scales.csv --name A --sex male --base-year 2010 --convention geometric --year 2020"
RISK = "--scenarios 400 --level 90%"
PAST = f"{RISK} {HISTORY} --sex male"
ON_HISTORY = f"! --rate 3% --year 2021 {HISTORY} --sex male"
# What to add to the base so that the flag makes a difference; before `|`, what both runs need. `!` drops the base.
USUAL = {
    "year": "--year 2019", "sex": "--sex female", "region": "--region Jalisco", "mid_year": "--mid-year",
    "interpolation": "--year 2015 | --interpolation linear", "crude": "--crude", "method": "--method coale_demeny",
    "graduation": "--graduation spline", "order": "--order 3", "smoothing": "--smoothing 50",
    "closure": "--closure coale_kisker", "close_from": "--close-from 80", "close_to": "--close-to 110",
    "methods": "--methods spline", "ages": "--ages 40-95", "from_age": "--from-age 40", "to_age": "--to-age 70",
    "level": "--level 80%", "model": "--model svd", "horizon": "--horizon 4", "years": "--years 2008-2018",
    "exclude": "--exclude 2012", "jump_off": "--jump-off observed", "clip": "--clip 2", "series": "--series 1,1,0",
    "name": "--name B", "base_year": "--base-year 2000", "convention": "--convention exponential", "rate": "--rate 4%",
    "calendar_year": "--year 2030", "frequency": "--frequency 12", "age": "--age 55", "income": "--income 2000",
    "balance": "--balance 5000", "due": "--due", "growth": "--growth 2%", "guarantee": "--guarantee 10",
    "spouse_share": "--spouse-share 90%", "spouse_age": "--spouse-age 50", "spouse_table": "--spouse-table EMSSAM-97",
    "spouse_sex": "--spouse-sex male", "age_today": "--age-today 30", "savings": "--savings 100",
    "contribution": "--contribution 2000", "retirement_age": "--retirement-age 60", "inherited": "--inherited",
    "contribution_growth": "--contribution-growth 2%", "pension_growth": "--pension-growth 2%",
    "table": "--table other.csv", "reference": "--reference GRM-95", "start": "--start 2020-01-01",
    "end": "--end 2022-12-31", "female_table": "--female-table EMSSAM-97", "summary": "--summary other.csv --overwrite",
    "rules": "--rules chile", "rule": "--rule loading=2% --rule orphan=0.5", "dropout": "--dropout dropout.csv",
    "pension": "--pension 5000", "kind": "--kind disability", "fund_return": "--fund-return 5%",
    "pensioner_table": "--pensioner-table GKM-95", "female_pensioner_table": "--female-pensioner-table GKF-95",
    "disabled_table": "--disabled-table GKM-95", "female_disabled_table": "--female-disabled-table GKF-95",
}  # fmt: skip
FAMILIES = "! families.csv --table EMSSAH-97 --female-table EMSSAM-97 --rate 3% --rules imss"
OF_FAMILIES = (
    "rules",
    "rule",
    "dropout",
    *(name for name in USUAL if name.endswith(("pensioner_table", "disabled_table"))),
)
OF_HISTORY = ("region", "sex", "model", "years", "ages", "exclude", "jump_off", "clip", "series")
OWN = {
    "forecast example": "! --model lc --horizon 3 --out out.csv | --example",
    "forecast compare": "--ages 60-95 | --compare",
    "forecast bootstrap": "--bootstrap 3",
    "forecast seed": "--bootstrap 3 | --seed 1",
    "forecast interpolation": "--interpolation linear",
    "export calendar_year": "! history.csv --out out.csv | --year 2000",
    "municipalities year": "! defunciones.csv censo2010.csv censo2020.csv --year 2018 --out out.csv | --year 2019",
    "municipalities interpolation": "--mid-year | --interpolation linear",
    "municipalities close_from": "--closure kannisto | --close-from 75",
    "table close_to": "--closure kannisto | --close-to 110",
    "value date": "! born.csv --table EMSSAH-97 --rate 3% --date 2020-01-01 | --date 2024-01-01",
    "value output": "--out out.csv | --output cash_flows",
    "family output": "--out out.csv | --output withdrawal",
    **{f"value {name}": f"{FAMILIES} | {USUAL[name]}" for name in OF_FAMILIES},
    "value scenarios": RISK,
    "value seed": f"{RISK} | --seed 1",
    "value level": f"{RISK} | --level 80%",
    "value hedge": f"{RISK} | --hedge swap",
    "value share": f"{RISK} --hedge swap | --share 50%",
    "value loading": f"{RISK} --hedge swap | --loading 5%",
    "value replicates": f"{PAST} | --replicates 3",
    "experience sex": "--sex total --table EMSSAH-97 | --sex male",
    "compare-tables sex": "--reference other.csv | --sex female",
    **{
        f"{command} {name}": f"{needed} | {change}"
        for command, needed in (("value", PAST), ("longevity", ON_HISTORY))
        for name, change in (
            *((name, USUAL[name]) for name in OF_HISTORY),
            ("interpolation", "--interpolation linear"),
            ("deaths", "--deaths doubled.csv"),
            ("population", "--population people.csv"),
        )
    },
}
# A forecast takes its population at mid-year anyway.
ALWAYS = {"forecast mid_year", "value mid_year", "longevity mid_year"}
LIST_FLAGS = {"date_order": "dmy", "period": "year", "died": "F", "sheet": "x", "decimal": "comma", "male": "1"}
READER_FLAGS = {
    "year_of": "occurrence", "region_of": "occurrence", "quantity": "mx", "sheet": "x", "table_at": "B4", "column": "C",
    "category": "x", "male": "1", "decimal": "comma", "per": 1000, "encoding": "cp1252", "range": "A1:C9",
}  # fmt: skip
# They have tests of their own, below or in test_install.py and test_demo.py.
APART = {"out", "overwrite", "json", "workers", "cluster", "host", "by", "insist", "map"}
FLAGS = [(name, flag.name) for name, command in COMMANDS.items() for flag in command.flags]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Two states whose population is given in two census years, and files of tables, policies and towns."""
    made = tmp_path_factory.mktemp("flags")
    (made / "counts.csv").write_text(studies.counts_csv(range(2005, 2021)))
    one = pd.read_csv(made / "counts.csv")
    one[["deaths", "population"]] = one[["deaths", "population"]].mul(1.03 ** (one.year - 2005), axis=0).round()
    counts = pd.concat([one.assign(region="Colima"), one.assign(region="Jalisco", deaths=one.deaths + 9)])
    counts.loc[~counts.year.isin([2010, 2020]), "population"] = np.nan
    long = counts.melt(["region", "year", "sex", "age"], var_name="quantity").dropna()
    ages = long.age.str.removesuffix("+").astype(int)
    long = long.assign(age=ages, width=ages.map({0: 1, 1: 4, 95: np.nan}).where(ages.isin([0, 1, 95]), 5))
    long = long[["region", "year", "sex", "age", "width", "quantity", "value"]]
    long.to_csv(made / "counts.csv", index=False)
    trend = long.value * np.where(long.quantity == "deaths", 1.01 ** (2020 - long.year), 1)
    long.assign(value=trend).to_csv(made / "doubled.csv", index=False)
    people = long[long.quantity == "population"]
    people.assign(value=people.value * (1 + people.year % 20 / 100)).to_csv(made / "people.csv", index=False)
    for file, factor in (("scales.csv", 1), ("other.csv", 0.9)):
        rows = [
            [name, None, sex, age, 1, quantity, value]
            for name, level in (("A", factor), ("B", 0.8 * factor))
            for sex, table in (("male", "EMSSAH-97"), ("female", "EMSSAM-97"))
            for age, q in zip(*vt.standard_table(table).columns().values(), strict=True)
            for quantity, value in (("qx", q * level if q < 1 else 1), ("improvement", 0.02))
        ]
        pd.DataFrame(rows, columns=long.columns).to_csv(made / file, index=False)
    for name in ("family.csv", "families.csv", "dropout.csv"):
        doc_files.provide(name, made)
    (made / "born.csv").write_text("birth_date,amount\n1950-05-20,1000\n")
    for name in ("policies.csv", "polizas.csv", "history.csv", "defunciones.csv", "defunciones_2020.zip"):
        doc_files.provide(name, made)
    for name in ("censo2010.csv", "censo2020.csv"):
        doc_files.provide(name, made)
    with (made / "polizas.csv").open("a") as lives:
        lives.write("1940-03-15,2015-01-01,2018-06-20,female\n")
    return made


@pytest.fixture(autouse=True)
def _among_the_files(folder, tmp_path, monkeypatch):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def line(command, *more):
    words = " ".join(more).strip()
    return [
        command,
        *(words[1:] if words.startswith("!") else f"{BASE[command]} {words}").replace("SCALE", SCALE).split(),
    ]


@cache
def outcome(*words):
    """All that a run gives but for its notes; and those."""
    run = vitalicia(*words, "--json")
    if run.status:
        return None, run.err
    said, written = json.loads(run.out), []
    for name in said["files"]:
        sheets = pd.read_excel(name, None, header=None) if name.endswith("xlsx") else {}
        with open(name, "rb") as stream:
            written.append((name, [sheet.to_csv() for sheet in sheets.values()] or stream.read()))
        shutil.move(name, f"{name}.old")
    return (said["results"], written), " ".join(said["notes"])


@pytest.mark.parametrize(
    ("command", "flag"), [pair for pair in FLAGS if pair[1] not in {*APART, *READER_FLAGS, *LIST_FLAGS}]
)
def test_a_flag_changes_the_result(command, flag):
    case = f"{command} {flag}"
    needed, _, change = OWN.get(case, USUAL.get(flag, "")).rpartition("|")
    assert change, f"{case} needs a case here"
    needed = needed or {"value": PAST, "longevity": ON_HISTORY}.get(command, "") * (case in ALWAYS)
    (before, _), (after, notes) = outcome(*line(command, needed)), outcome(*line(command, needed, change))
    assert after is not None, notes
    is_unused = f"{change.split()[0]} was not used" in notes
    assert before is not None or flag == "example"
    if flag == "clip":
        assert before != after or "ignores clip" in notes
    else:
        assert (before == after, is_unused) == (case in ALWAYS, case in ALWAYS)


def spied(monkeypatch, module, function):
    calls = []

    def spy(*given, **options):
        calls.append(options)
        raise vt.InputError("alto", "stop")

    monkeypatch.setattr(module, function, spy)
    return calls


@pytest.mark.parametrize("command", BASE)
def test_the_reading_flags_reach_the_reader(command, monkeypatch):
    """What each does there is tested in tests/data. In a command that reads a list, some are the list's."""
    assert set(READING.split()) == {*READER_FLAGS, "map", "insist"}
    declared = {flag.name for flag in COMMANDS[command].flags}
    listed = {name: value for name, value in LIST_FLAGS.items() if name in declared and "date_order" in declared}
    typed = {name: value for name, value in READER_FLAGS.items() if name not in listed}
    words = [word for name, value in (typed | listed).items() for word in (f"--{name.replace('_', '-')}", value)]
    files = ["! censo2020.csv --out out.csv"] if command == "municipalities" else []
    with monkeypatch.context() as patch:
        calls = spied(patch, reading, "read")
        assert vitalicia(*line(command, *files), *words, "--map", "age=A", "--insist").status == 2
    expected = {name.removesuffix("_at"): value for name, value in typed.items()}
    assert calls[0].items() >= (expected | ({} if listed else {"map": ["age=A"], "insist": True})).items()
    if listed:
        calls = spied(monkeypatch, inputs, "read_policy_file")
        vitalicia(
            *line(command),
            *(word for name in listed for word in (f"--{name.replace('_', '-')}", listed[name])),
            "--map",
            "sex=B",
        )
        assert calls[0].items() >= (listed | {"map": {"sex": "B"}}).items()


@pytest.mark.parametrize("command", ["value", "experience"])
def test_insisting_goes_on_with_many_bad_rows(command, tmp_path):
    path = tmp_path / BASE[command].split()[0]
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *rows, *(re.sub(r"\d", "x", row) for row in rows[: len(rows) // 2])]))
    assert [vitalicia(*line(command, more)).status for more in ("", "--insist")] == [2, 0]


def test_by_gives_municipalities():
    regions = (
        {row[0] for row in outcome("read", "censo2020.csv", *by)[0][0]["rows"]} for by in ((), ("--by", "municipality"))
    )
    assert len(next(regions)) < len(next(regions))


@pytest.mark.parametrize("command", [name for name, flag in FLAGS if flag == "overwrite" and name != "addin"])
def test_out_is_written_and_replaced_only_when_asked(command, tmp_path):
    studies.study_in(tmp_path / "study")
    others = {"report": "study/study.toml --out made", "layouts": "--out made", "template": "--out made.xlsx"}
    words = [command, *others[command].split()] if command in others else line(command)
    words += [] if "--out" in words else ["--out", "made.csv" if command == "value" else "made.xlsx"]
    first, again, forced = (vitalicia(*words, "--json", *more) for more in ((), (), ("--overwrite",)))
    assert (first.status, again.status, forced.status, "already exists" in again.err) == (0, 2, 0, True), first.err
    assert json.loads(forced.out)["files"][0].startswith(words[words.index("--out") + 1])


@pytest.mark.parametrize("command", [name for name, flag in FLAGS if flag == "workers"])
def test_the_workers_are_those_asked_for(command, monkeypatch):
    asked = []
    monkeypatch.setattr(inputs.Workers, "check", lambda workers: asked.append(workers) or int(""))
    more = {"forecast": "--bootstrap 3", "value": RISK}.get(command, "")
    for flag in ("--workers 3", "--cluster tcp://localhost:1"):
        vitalicia(*line(command, more, flag))
    assert [(one.count, one.cluster) for one in asked] == [(3, None), (None, "tcp://localhost:1")]


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("annuity --table EMSSAH-97 --rate 3% --income 1", "--base-year 2009"),
        ("annuity --table EMSSAH-97 --rate 3% --income 1", "--year 2030"),
        ("annuity --table EMSSAH-97 --rate 3% --income 1", "--spouse-age 60"),
        ("annuity --table EMSSAH-97 --rate 3% --income 1", "--savings 60"),
        ("annuity --table EMSSAH-97 --rate 3% --income 1", "--sheet 2"),
        ("annuity --table EMSSAH-97 --rate 3% --income 1", "--overwrite"),
        ("forecast --example --model lc --out out.csv", "--seed 3"),
        ("forecast --example --model lc --out out.csv", "--workers 2"),
        ("forecast --example --model lc --out out.csv", "--region Colima"),
        ("table history.csv --year 2000 --out out.csv", "--crude"),
        ("table counts.csv --region all --year 2020 --sex male --out out.csv", "--order 3"),
        (f"smooth {COUNTS} --closure open_group", "--close-from 80"),
        ("value policies.csv --table EMSSAH-97 --rate 3%", "--model lc"),
        ("value policies.csv --table EMSSAH-97 --rate 3%", "--output summary"),
        (f"value policies.csv --table EMSSAH-97 --rate 3% {RISK}", "--share 50%"),
    ],
)
def test_a_flag_that_does_not_apply_gets_a_note(words, flag):
    run = vitalicia(*words.split(), *flag.split())
    assert run.status == 0 and re.search(rf"{flag.split()[0]}( / --\w+)? was not used", run.err), run.err


def test_choices_that_a_method_or_the_data_cannot_use_get_a_note():
    assert "not used by this method" in outcome(*line("smooth", "--method siler --order 3"))[1]
    assert "change nothing" in outcome(*line("table", "--interpolation linear"))[1]


def test_each_idea_has_one_spelling_and_the_old_ones_stay():
    for command, one, other in (
        ("table", "--year 2019", "--years 2019"),
        ("forecast", "--years 2008-2018", "--year 2008-2018"),
        ("forecast", "--level 0.8", "--level 80%"),
        ("smooth", "--graduation spline", "--method spline"),
        ("compare", "--ages 40-80", "--from-age 40 --to-age 80"),
        ("municipalities", "--closure kannisto --close-from 75", "--closure kannisto --from-age 75"),
    ):
        base = re.sub(r" --year \d+", "", BASE[command]) if command == "table" else BASE[command]
        assert outcome(*line(command, f"! {base} {one}"))[0] == outcome(*line(command, f"! {base} {other}"))[0] != None  # noqa: E711


def test_json_is_one_object_with_results_context_and_notes():
    said = json.loads(vitalicia(*line("table", "--sex female --json")).out)
    table = vt.life_table(vt.read("counts.csv"), 2020, "female", "Colima")
    assert (said["results"]["e0"], said["notes"], said["files"]) == (
        table.ex[0],
        list(map(str, table.notes)),
        ["out.csv"],
    )
    assert (
        said["context"].items()
        >= {"region": "Colima", "sex": "female", "years": [2020], "source": ["counts.csv"]}.items()
    )


@pytest.mark.parametrize("language", ["es", "en"])
def test_the_help_groups_every_command_by_job_and_explains_every_flag(language):
    overview = vitalicia("-h", "--lang", language).out
    assert re.findall(r"^  ([a-z][a-z-]+) ", overview, re.MULTILINE) == " ".join(JOBS.values()).split()
    assert sorted(" ".join(JOBS.values()).split()) == sorted(COMMANDS)
    for name, command in COMMANDS.items():
        text = vitalicia(name, "-h", "--lang", language).out
        assert all(f"  {flag.spellings[0]}" in text for flag in command.flags)
        assert language == "en" or not re.search(r"\b(the|Usage|Options|default)\b", overview + text)
