"""Showing the menu and the functions' help in the language chosen, whatever LibreOffice's own is."""

from __future__ import annotations

from typing import Any

from vitalicia_calc.declared import NAMES
from vitalicia_calc.office import options, service


def relabel(titles: dict[str, str], helps: dict[str, list]) -> None:
    """New windows show the new titles, and the next start of LibreOffice the new help."""
    ribbon = _settings("Addons/AddonUI")
    menu = ribbon.OfficeMenuBar.getByName(NAMES["EXTENSION"]).Submenu
    submenus = [menu.getByName(name).Submenu for name in menu.getElementNames()]
    for entries in (menu, *submenus, ribbon.OfficeToolBar.getByName(NAMES["EXTENSION"])):
        for entry in map(entries.getByName, entries.getElementNames()):
            button = entry.URL[len(NAMES["PROTOCOL"]) :]
            if button in titles:
                entry.Title = titles[button]
    ribbon.commitChanges()

    functions = _settings(f"CalcAddIns/AddInInfo/{NAMES['FUNCTIONS']}/AddInFunctions")
    for name in set(functions.getElementNames()) & set(helps):
        function = functions.getByName(name)
        function.Description, arguments = helps[name]
        for argument in set(function.Parameters.getElementNames()) & set(arguments):
            function.Parameters.getByName(argument).Description = arguments[argument]
    functions.commitChanges()


def _settings(path: str) -> Any:
    return service("configuration.ConfigurationProvider").createInstanceWithArguments(
        "com.sun.star.configuration.ConfigurationUpdateAccess", options(nodepath=f"/org.openoffice.Office.{path}")
    )
