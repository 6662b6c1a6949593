"""The extension as built, with no LibreOffice running."""

import ast
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.shared import ROOT
from vitalicia import InputError
from vitalicia.actions import buttons
from vitalicia.actions.declare import GROUPS
from vitalicia.formulas import FORMULAS
from vitalicia.hosts import calc
from vitalicia.hosts.calc.extension import DECLARED, contents
from vitalicia.hosts.calc.registry import type_registry

NAME, LANGUAGE = "{http://openoffice.org/2001/registry}name", "{http://www.w3.org/XML/1998/namespace}lang"


@pytest.fixture(scope="module")
def files():
    return contents()


def texts(node, name):
    return {value.get(LANGUAGE): value.text for value in node.find(f"prop[@{NAME}='{name}']")}


def test_builds_without_libreoffice_and_replaces_nothing_unasked(tmp_path, monkeypatch):
    monkeypatch.setenv("VITALICIA_LIBREOFFICE", str(tmp_path))
    assert not calc.available()
    path = calc.build(tmp_path / "out")
    with zipfile.ZipFile(path) as archive:
        listed = [
            next(iter(entry.attrib.values())) for entry in ElementTree.fromstring(archive.read("META-INF/manifest.xml"))
        ]
        assert {"vitalicia.rdb", "vitalicia.components", "Addons.xcu"} <= set(listed) <= set(archive.namelist())
        assert json.loads(archive.read(DECLARED))["command"][0] == sys.executable
    with pytest.raises(InputError, match="already exists"):
        calc.build(tmp_path / "out")
    assert calc.build(tmp_path / "out", overwrite=True) == path


def test_every_function_and_argument_has_help_in_both_languages(files):
    declared = ElementTree.fromstring(files["CalcAddIns.xcu"]).find(f".//node[@{NAME}='AddInFunctions']")
    assert [node.get(NAME) for node in declared] == list(FORMULAS)
    for node, formula in zip(declared, FORMULAS.values(), strict=True):
        for part, described in zip([node, *node.find("node")], [formula, *formula.arguments], strict=True):
            said = texts(part, "Description")
            assert said["es"].removeprefix("Obligatorio. ") == described.help.es
            assert said["en-US"].removeprefix("Required. ") == described.help.en


@pytest.mark.parametrize("bar", ["OfficeMenuBar", "OfficeToolBar"])
def test_every_button_has_its_label_and_icon(files, bar):
    ribbon = ElementTree.fromstring(files["Addons.xcu"])
    entries = [node for node in ribbon.find(f".//node[@{NAME}='{bar}']").iter() if node.findall(f"*[@{NAME}='Target']")]
    assert [texts(node, "Title") for node in entries] == [{"es": b.label.es, "en-US": b.label.en} for b in buttons()]
    icons = [value.text.removeprefix("%origin%/") for value in ribbon.iter("value") if value.text.endswith(".png")]
    assert len(icons) == 2 * len(buttons())
    assert all(files[icon].startswith(b"\x89PNG") for icon in icons)


def test_the_menu_has_a_submenu_for_each_group_and_no_two_buttons_look_alike(files):
    menu = ElementTree.fromstring(files["Addons.xcu"]).find(f".//node[@{NAME}='Submenu']")
    assert [texts(node, "Title")["es"] for node in menu] == [group.es for group in GROUPS]
    assert len({files[f"icons/{button.icon}-16.png"] for button in buttons()}) == len(buttons())


@pytest.mark.parametrize("path", sorted((ROOT / "addin/libreoffice").rglob("*.py")), ids=lambda path: path.name)
def test_uno_code_needs_only_python_3_7_and_its_standard_library(path):
    tree = ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 7))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names | {
        "uno",
        "unohelper",
        "com",
        "vitalicia_calc",
    }
    # Without this import, annotations such as list[str] fail before Python 3.9.
    assert "__future__" in imported or not any(isinstance(node, ast.FunctionDef) for node in ast.walk(tree))


def test_importing_the_package_loads_no_numpy():
    code = "import sys, vitalicia.hosts.calc; print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


def sdk(tool, *arguments):
    root = Path(shutil.which("soffice") or "/absent/program/soffice").resolve().parents[1]
    if not (root / "sdk/bin" / tool).exists():
        pytest.skip("LibreOffice's SDK is not installed")
    command = [root / "sdk/bin" / tool, root / "program/types.rdb", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@given(
    st.dictionaries(
        st.from_regex(r"F[A-Z]{0,8}(_[A-Z]{1,8}){1,2}", fullmatch=True),
        st.lists(st.from_regex(r"x[a-z]{0,12}", fullmatch=True), max_size=20, unique=True),
        max_size=4,
    )
)
def test_type_registry_reads_as_the_one_that_the_sdk_compiles(tmp_path_factory, methods):
    folder = tmp_path_factory.mktemp("registry")
    settings = "[in] ::com::sun::star::beans::XPropertySet workbookSettings"
    declarations = "".join(
        f"sequence<sequence<any> > {name}({settings}{''.join(f', [in] any {one}' for one in parameters)});"
        for name, parameters in methods.items()
    )
    (folder / "source.idl").write_text(f"module a {{ module bc {{ interface XD {{ {declarations} }}; }}; }};")
    sdk("unoidl-write", folder / "source.idl", folder / "theirs.rdb")
    (folder / "ours.rdb").write_bytes(type_registry("a.bc.XD", methods))
    assert sdk("unoidl-read", folder / "ours.rdb") == sdk("unoidl-read", folder / "theirs.rdb") != ""
