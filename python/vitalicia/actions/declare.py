"""Declaring a button once; every host's ribbon or menu is generated from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from vitalicia.actions.host import Cancelled, Host
from vitalicia.files.user_settings import saved_language
from vitalicia.messages import Text, collect_notes, in_spreadsheet, use_language
from vitalicia.messages.failures import describe_failure

Action = Callable[[Host], None]

DATA = Text("Datos", "Data")
MORTALITY = Text("Mortalidad", "Mortality")
TABLES = Text("Otras tablas", "Other tables")
VALUATION = Text("Valuación", "Valuation")
REPORT = Text("Nota técnica", "Technical note")
WORKBOOK = Text("Libro", "Workbook")
HELP = Text("Ayuda", "Help")
# In the order of the work.
GROUPS = (DATA, MORTALITY, TABLES, VALUATION, REPORT, WORKBOOK, HELP)


@dataclass(frozen=True)
class Button:
    """`icon` names a drawing in `hosts.icons`; `order` places the button within its group."""

    id: str
    group: Text
    order: int
    icon: str
    label: Text
    tip: Text
    action: Action


_BUTTONS: dict[str, Button] = {}


def button(group: Text, order: int, icon: str, label: Text, tip: Text) -> Callable[[Action], Action]:
    """Declare a button. The function's name is its id."""

    def declare(action: Action) -> Action:
        if action.__name__ in _BUTTONS:
            raise TypeError(f"the button {action.__name__} is declared twice")
        _BUTTONS[action.__name__] = Button(action.__name__, group, order, icon, label, tip, action)
        return action

    return declare


def buttons() -> list[Button]:
    """Every button, in ribbon order."""
    return sorted(_BUTTONS.values(), key=lambda found: (GROUPS.index(found.group), found.order, found.id))


def press(button_id: str, host: Host) -> bool:
    """Run a button. Whatever goes wrong, the user gets one message. Returns whether it finished."""
    with use_language(saved_language()), in_spreadsheet():
        try:
            with collect_notes() as unshown:
                _BUTTONS[button_id].action(host)
        except Cancelled:
            return False
        except Exception as error:
            host.tell(str(describe_failure(error)), failed=True)
            return False
        if unshown:
            host.tell("\n\n".join(map(str, unshown)))
    return True
