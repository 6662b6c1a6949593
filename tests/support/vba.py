"""The built add-in's VBA, run by pyOpenVBA's interpreter on its in-memory model of Excel.

This adds what the model lacks: calls to VBA functions from cells, `Declare`d functions, dialogs and the ribbon.
It is imported by the Windows Python under Wine too.
"""

import functools
import zipfile
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import Application, ExcelApplication, Range, Workbook, _arrays, _model
from pyopenvba.apps.excel._bridge import ExcelBridge
from pyopenvba.apps.excel._calc import as_vba
from pyopenvba.apps.excel._engine_book import model_value, scalar
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.formula._calc import registry, values
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member, method
from pyopenvba.interpreter._parse import parse_module
from pyopenvba.interpreter._runtime import Interpreter, ModuleRuntime, Slot
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, NULL, VBAArray, VBAErrorValue, error

VALUE, NOT_AVAILABLE = VBAErrorValue(2015), VBAErrorValue(2042)


def plain(value):
    """A VBA value as a Python scalar, list or rows."""
    if isinstance(value, VBAArray):
        spans = [range(low, high + 1) for low, high in value.bounds]
        if len(spans) == 1:
            return [plain(item) for item in value.items]
        return [[plain(value.get([row, column])) for column in spans[1]] for row in spans[0]]
    if isinstance(value, int) and not isinstance(value, bool):
        return int(value)
    return None if value is EMPTY or value is NULL else value


def variant(value, base=1):
    """The reverse. As in pywin32, equal rows make an array of two dimensions."""
    if not isinstance(value, list | tuple):
        return EMPTY if value is None else value
    if value and all(isinstance(row, list | tuple) and len(row) == len(value[0]) for row in value):
        bounds = [(base, base + len(value) - 1), (base, base + len(value[0]) - 1)]
        return VBAArray(bounds, items=[variant(cell) for column in zip(*value, strict=True) for cell in column])
    return VBAArray([(base, base + len(value) - 1)], items=[variant(item, base) for item in value])


def extend(kind, name, get=None, put=None, parameters=()):
    """Give one of the model's classes a member, or replace it."""
    spec = MemberSpec(name, "method" if parameters else "property", get, put, parameters=parameters)
    kind._vba_members[name.lower()] = spec


def stored(kind, name, default):
    """A property that only remembers what it is given."""
    extend(kind, name, lambda self: vars(self).get(name, default), lambda self, value: vars(self).update({name: value}))


class Control(VBAObject):
    def __init__(self, attributes):
        self.attributes = attributes

    @member
    def Id(self):
        return self.attributes["id"]

    @member
    def Tag(self):
        return self.attributes.get("tag", "")


class Ribbon(VBAObject):
    invalidated = 0

    @method
    def Invalidate(self):
        self.invalidated += 1


class Files(VBAObject):
    """Scripting.FileSystemObject and its text stream."""

    @method
    def OpenTextFile(self, name):
        if not Path(name).exists():
            raise error(53)
        self.lines = Path(name).read_text().splitlines()
        return self

    @method
    def ReadLine(self):
        if not self.lines:
            raise error(62)
        return self.lines.pop(0)

    @method
    def Close(self):
        return EMPTY


class _Bridge(ExcelBridge):
    def create(self, name):
        assert name == "Scripting.FileSystemObject"
        return Files()


class _Interpreter(Interpreter):
    """Hands `Declare`d functions to `excel.native`, with a ByRef argument as its variable's slot."""

    cancelled = False

    def ask_for_input(self, prompt, title, default):
        """An answer of None is the Cancel button, and with no answer left the user presses OK."""
        self.cancelled = self.answers[:1] == [None]
        if self.cancelled:
            self.answers[0] = ""
        return super().ask_for_input(prompt, title, default)

    def _call_name(self, callee, args, frame, **options):
        key = callee.name.lower()
        if key == "strptr":
            self.pointed.append(self.evaluate(args[0].value, frame))
            return 0 if self.pointed[-1] == "" and self.cancelled else len(self.pointed)
        declared = frame.module.declares.get(key) if frame else None
        if declared is None:
            return super()._call_name(callee, args, frame, **options)
        given = []
        for parameter, argument in zip(declared.params, args, strict=True):
            if not parameter.by_val:
                given.append(self.lookup(argument.value.name, frame, want_slot=True))
                continue
            value = self.evaluate(argument.value, frame)
            is_text = getattr(getattr(argument.value, "target", None), "name", "") == "StrPtr"
            given.append(self.pointed[value - 1] if is_text else value)
        if declared.name == "MessageBoxW":
            return self.excel.message_box(*given)
        return getattr(self.excel.native, declared.alias or declared.name)(declared.library, *given)


@functools.cache
def _parsed_modules(addin):
    # The interpreter cannot parse WithEvents, so `add_workbook` raises the event itself.
    with ExcelFile(addin) as file:
        sources = {name: file.get_module(name).replace(" WithEvents ", " ") for name in file.module_names()}
    kinds = {"ThisWorkbook": "document", "Sheet1": "document"}
    return [parse_module(source, name=name, kind=kinds.get(name, "standard")) for name, source in sources.items()]


class Excel:
    """An Excel with the add-in loaded. `native` plays the DLLs."""

    def __init__(self, addin, native, workbook=True, spills=True):
        self.native, self.spills = native, spills
        self.messages, self.clicks, self.help, self.status, self.caller = [], [], {}, [], VBAErrorValue(2023)
        self.hidden_help_fails, self.save_names, self.open_names = False, [], False
        self.model = ExcelApplication()
        self.app = self.model.application
        self.vba = self.model.interpreter = self.app.interpreter = _Interpreter(_Bridge(self.app))
        self.vba.excel = self.app.excel = self
        self.vba.pointed = []
        self._load(addin)
        self.ribbon = Ribbon()
        with zipfile.ZipFile(addin) as package:
            self.ui = ElementTree.fromstring(package.read("customUI/customUI14.xml"))
        self.vba.run("ThisWorkbook.Workbook_Open")
        self.vba.run(self.ui.get("onLoad"), [self.ribbon])
        if workbook:
            self.model.add_workbook()

    def _load(self, addin):
        self.addin = self.app._this_workbook = self.model.add_workbook()
        self.addin.name = addin.name
        for module in _parsed_modules(addin):
            self.vba.modules[module.name.lower()] = ModuleRuntime(module, self.vba)
        self.vba.bind_document("ThisWorkbook", self.addin)
        # An add-in is not among the workbooks, and is never the active one.
        self.app.workbooks_.books.clear()
        self.app.window_order.clear()
        self.app.active_book = None
        for (procedure,) in self.vba.module("Wrappers").procedures.values():
            call = _from_cell(procedure.name)
            registry.FUNCTIONS[procedure.name] = registry.Function(procedure.name, call, (registry.R,), 0, 255)

    def add_workbook(self):
        book = self.model.add_workbook()
        self.vba.run("ThisWorkbook.host_WorkbookActivate", [book])
        return book

    def range(self, address, sheet=None):
        page = self.app.vba_get("Sheets", [sheet]) if sheet else self.app.vba_get("ActiveSheet")
        return page.vba_get("Range", [address])

    def write(self, address, rows, sheet=None):
        """Put constants in cells, with text as text."""
        rows = [["'" + cell if isinstance(cell, str) else cell for cell in row] for row in rows]
        self.range(address, sheet).vba_get("Resize", [len(rows), len(rows[0])]).vba_set("Value", variant(rows))

    def enter(self, address, formula):
        """Enter a formula. Returns what it shows, as rows if it spills."""
        cell = self.range(address)
        cell.vba_set("Formula2", formula)
        shown = plain(cell.vba_get("Value2"))
        return plain(cell.vba_get("SpillingToRange").vba_get("Value2")) if cell.vba_get("HasSpill") else shown

    def call(self, name, *arguments):
        """A worksheet function on constants, with None for an omitted one."""
        return plain(self.vba.run(name, [MISSING if given is None else variant(given) for given in arguments]))

    def controls(self):
        return [element.attrib for element in self.ui.iter() if "getLabel" in element.attrib]

    def ask(self, control, callback):
        """What the ribbon gets from a callback such as getLabel."""
        returned = Slot()
        self.vba.run(control[callback], [Control(control), returned])
        return returned.get()

    def press(self, button_id):
        (control,) = [control for control in self.controls() if control.get("tag") == button_id]
        self.vba.run(control["onAction"], [Control(control)])

    def message_box(self, owner, text, heading, look):
        self.messages.append((text, look))
        return self.clicks.pop(0) if self.clicks else 1

    def sheet_names(self):
        return [sheet.name for sheet in self.app.active_book.sheets_]

    def settings(self):
        names = "Calculation ScreenUpdating DisplayAlerts EnableEvents ReferenceStyle AutomationSecurity StatusBar"
        return {name: plain(self.app.vba_get(name)) for name in names.split()}


def _from_cell(name):
    def call(context, *arguments):
        book = context.book.calculator.book
        excel = book.application.excel

        def cells(area):
            sheet = book.vba_get("Sheets", [area.sheet])
            corners = [sheet.vba_get("Cells", [area.top, area.left]), sheet.vba_get("Cells", [area.bottom, area.right])]
            return sheet.vba_get("Range", corners)

        def passed(value):
            if isinstance(value, values.Reference):
                parts = [cells(area) for area in value.areas]
                return parts[0] if len(parts) == 1 else excel.app.vba_get("Union", parts)
            if isinstance(value, values.Array):
                rows = [[model_value(cell) for cell in row] for row in value.rows]
                return variant([[as_vba(cell) for cell in row] for row in rows])
            return MISSING if value is values.EMPTY else as_vba(model_value(value))

        outer = excel.caller
        excel.caller = cells(values.Area(context.sheet, context.row, context.column, context.row, context.column))
        try:
            result = plain(excel.vba.run(name, [passed(argument) for argument in arguments]))
        finally:
            excel.caller = outer
        if not isinstance(result, list):
            return scalar(result)
        return values.Array([[scalar(cell) for cell in row] for row in result])

    return call


def _run(app, macro, *arguments):
    addin, _, name = macro.partition("!")
    assert addin == f"'{app.excel.addin.name}'"
    try:
        return app.interpreter.run(name, list(arguments))
    except VBARuntimeError as failure:
        raise AssertionError(f"{name} would open the VBA debugger") from failure


def _macro_options(app, macro, description, category, details):
    if app.excel.hidden_help_fails and app.excel.addin.vba_get("IsAddin"):
        raise error(1004, "Cannot edit a macro on a hidden workbook.")
    app.excel.help[macro.partition("!")[2]] = (category, description, [] if details is MISSING else plain(details))


def _set_status(app, text):
    app.excel.status.append(text)


def _has_spill(cells):
    if not cells.sheet.book.application.excel.spills:
        raise error(438)
    return Range.HasSpill(cells)


def _value2(cells):
    """The model drops the rows beyond the used range. Excel gives every cell."""
    area = cells.first
    if cells.single:
        return Range.Value2(cells)
    assert area.rows * area.columns < 10**6, "a whole column was read"
    rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    items = [cells._read(row, column, raw=True) for column in columns for row in rows]
    return VBAArray([(1, area.rows), (1, area.columns)], items=items)


def _replace(cells, what, replacement, *_):
    """The model has no Replace in an array formula. Excel's may leave one longer than FormulaArray takes."""
    formula = cells.vba_get("FormulaArray").replace(what, replacement)
    with mock.patch.object(_arrays, "LONGEST", 8192), mock.patch.object(_model, "LONGEST_ARRAY_FORMULA", 8192):
        cells.vba_set("FormulaArray", formula)


def _save_name(app, *_):
    return str(app.excel.save_names.pop(0)) if app.excel.save_names else False


def _open_names(app, title, _):
    if app.excel.open_names is False:
        app.excel.vba.dialogs.append(("Cancelled", title))
    return app.excel.open_names and variant([str(name) for name in app.excel.open_names])


Application._vba_members["run"] = MemberSpec("Run", "method", _run, varargs=True)
extend(Application, "MacroOptions", _macro_options, None, ("Macro", "Description", "Category", "ArgumentDescriptions"))
extend(Application, "GetSaveAsFilename", _save_name, None, ("InitialFilename", "FileFilter", "FilterIndex", "Title"))
extend(Application, "GetOpenFilename", _open_names, None, ("Title", "MultiSelect"))
# A separator that the model refuses, as Excel would if it read Replace in English.
extend(Application, "International", lambda app, _: ";", None, ("Index",))
extend(Application, "Caller", lambda app: app.excel.caller)
extend(Application, "StatusBar", lambda app: [False, *app.excel.status][-1], _set_status)
extend(Application, "ActiveWorkbook", lambda app: app.active_book or NOTHING)
extend(Range, "Value2", _value2, Range._set_value2)
extend(Range, "CalculateRowMajorOrder", Range.Calculate)
stored(Application, "Iteration", False)
stored(Application, "CalculationInterruptKey", 2)
extend(Range, "HasSpill", _has_spill)
Range._vba_members["replace"] = MemberSpec("Replace", "method", _replace, varargs=True)
for _name, _default in {"Hwnd": 0, "EnableCancelKey": 1, "ReferenceStyle": 1, "AutomationSecurity": 1}.items():
    stored(Application, _name, _default)
stored(Application, "ActiveProtectedViewWindow", NOTHING)
stored(Workbook, "IsAddin", True)
stored(Workbook, "Date1904", False)
