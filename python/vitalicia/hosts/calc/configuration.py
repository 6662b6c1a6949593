"""The extension's configuration files (.xcu): function help, menu, toolbar and events."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING
from xml.sax.saxutils import escape

from vitalicia.hosts.calc import names
from vitalicia.messages import Text

if TYPE_CHECKING:
    from vitalicia.actions.declare import Button
    from vitalicia.formulas.declare import Argument, Formula

SPREADSHEET = "com.sun.star.sheet.SpreadsheetDocument"
ICON_SIZES = {"ImageSmallURL": 16, "ImageBigURL": 26}


def configuration(formulas: Iterable[Formula], buttons: Sequence[Button]) -> dict[str, str]:
    """Each file's text, by its name."""
    functions = _group("AddInFunctions", *map(_function, formulas))
    handler = _item(names.BUTTONS, _property("Protocols", names.PROTOCOL + "*"))
    toolbar = _item(f"private:resource/toolbar/addon_{names.EXTENSION}", _toolbar_state())
    opening = _group("JobList", _item(names.OPENING))
    # With a context, opening a text document or a presentation does not start Python.
    job = _item(names.OPENING, _property("Service", names.OPENING), _property("Context", SPREADSHEET))
    files = {
        "Office.CalcAddIns": _group("AddInInfo", _item(names.FUNCTIONS, functions)),
        "Office.Addons": _ribbon(buttons),
        "Office.ProtocolHandler": _group("HandlerSet", handler),
        "Office.UI.CalcWindowState": _group("UIElements", _group("States", toolbar)),
        "Office.Jobs": _group("Jobs", job) + _group("Events", _node("OnLoadFinished", ' oor:op="fuse"', [opening])),
    }
    return {f"{path.rpartition('.')[2]}.xcu": _file(path, body) for path, body in files.items()}


def group_id(group: Text) -> str:
    return f"group_{group.en.lower().replace(' ', '_')}"


def icon_path(icon: str, size: int) -> str:
    return f"icons/{icon}-{size}.png"


def argument_help(argument: Argument) -> Text:
    """Calc's function wizard calls every argument of ours optional."""
    return Text("Obligatorio. ", "Required. ") + argument.help if argument.required else argument.help


def _function(formula: Formula) -> str:
    parameters = (
        _item(argument.name, _property("DisplayName", argument.name), _property("Description", argument_help(argument)))
        for argument in formula.arguments
    )
    return _item(
        formula.name,
        _property("DisplayName", Text(formula.name, formula.name)),
        _property("Description", formula.help),
        _property("Category", "Add-In"),
        # The name that Calc writes into an Excel file.
        _property("CompatibilityName", Text(formula.name, formula.name)),
        _group("Parameters", *parameters),
    )


def _ribbon(buttons: Sequence[Button]) -> str:
    """Each group is a submenu, and a stretch of the toolbar."""
    submenus, tools = [], []
    for group, members in groupby(buttons, lambda button: button.group):
        entries = list(map(_entry, members))
        submenus.append(_property("URL", names.PROTOCOL + group_id(group)) + _menu(group, entries))
        tools += [_property("URL", "private:separator"), *entries]
    return _group(
        "AddonUI",
        _group("OfficeMenuBar", _item(names.EXTENSION, _menu("Vitalicia", submenus))),
        _group("OfficeToolBar", _item(names.EXTENSION, _in_order(tools[1:]))),
        _group("Images", *map(_image, buttons)),
    )


def _menu(title: Text | str, entries: Sequence[str]) -> str:
    return _property("Title", title) + _property("Context", SPREADSHEET) + _group("Submenu", _in_order(entries))


def _in_order(entries: Sequence[str]) -> str:
    """LibreOffice orders entries by their names."""
    return "".join(_item(f"n{place:03}", entry) for place, entry in enumerate(entries))


def _entry(button: Button) -> str:
    return (
        _property("URL", names.PROTOCOL + button.id)
        + _property("Title", button.label)
        + _property("Target", "_self")
        + _property("Context", SPREADSHEET)
    )


def _image(button: Button) -> str:
    files = (_property(name, "%origin%/" + icon_path(button.icon, size)) for name, size in ICON_SIZES.items())
    url = _property("URL", names.PROTOCOL + button.id)
    return _item(f"{names.EXTENSION}.{button.id}", url, _group("UserDefinedImages", *files))


def _toolbar_state() -> str:
    """Shown on a third row, below Calc's own two."""
    state = {"Visible": "true", "Docked": "true", "DockingArea": "0", "DockPos": "0,5"}
    return _property("UIName", Text("Vitalicia", "Vitalicia")) + "".join(_property(*item) for item in state.items())


def _file(path: str, body: str) -> str:
    package, _, name = f"org.openoffice.{path}".rpartition(".")
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:package="{package}" '
        f'oor:name="{name}">\n{body}</oor:component-data>\n'
    )


def _node(name: str, operation: str, children: Iterable[str]) -> str:
    return f'<node oor:name="{name}"{operation}>\n{"".join(children)}</node>\n'


def _group(name: str, *children: str) -> str:
    """A node that LibreOffice already has."""
    return _node(name, "", children)


def _item(name: str, *children: str) -> str:
    """A node that we add to a set."""
    return _node(name, ' oor:op="replace"', children)


def _property(name: str, value: Text | str) -> str:
    if isinstance(value, Text):
        values = f'<value xml:lang="en-US">{escape(value.en)}</value><value xml:lang="es">{escape(value.es)}</value>'
    else:
        values = f"<value>{escape(value)}</value>"
    return f'<prop oor:name="{name}">{values}</prop>\n'
