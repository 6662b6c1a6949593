"""Works a LibreOffice that a test started, as a macro would. It runs on the Python that has `uno`.

Each line in is a JSON list of a method of `Driver` and its arguments; each line out is ["ok", result] or
["failed", traceback].
"""

import json
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.frame.DispatchResultState import SUCCESS
from com.sun.star.lang import DisposedException

FILTERS = {"ods": "calc8", "xlsx": "Calc MS Excel 2007 XML", "pdf": "calc_pdf_Export"}


def options(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(1200):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


class Driver:
    """Addresses are `A1:B2` on the active sheet, or `Sheet!A1:B2`."""

    def __init__(self, pipe):
        self.context = connect(pipe)
        self.desktop = self.service("frame.Desktop")
        self.document = None
        self.settle()

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", self.context)

    def open(self, path=None, read_only=False):
        """Close whatever is open, and open a file or a new workbook."""
        earlier = list(self.desktop.Components)
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        for document in earlier:
            document.close(True)
        how = options(OnMainThread=True) + (options(ReadOnly=True) if read_only else ())
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, how)

    def save(self, path):
        self.document.storeToURL(uno.systemPathToFileUrl(path), options(FilterName=FILTERS[path.rpartition(".")[2]]))

    def cells(self, address):
        name, _, address = address.rpartition("!")
        sheet = self.document.Sheets.getByName(name) if name else self.document.CurrentController.ActiveSheet
        return sheet.getCellRangeByName(address)

    def put(self, address, rows):
        self.cells(address).setDataArray(tuple(tuple("" if cell is None else cell for cell in row) for row in rows))

    def enter(self, address, formula):
        """A formula, as an array if it has several cells."""
        cells = self.cells(address)
        (cells.setArrayFormula if ":" in address else cells.setFormula)(formula)

    def fill(self, address, formulas):
        self.cells(address).setFormulaArray(tuple((formula,) for formula in formulas))

    def get(self, address):
        """Rows of values, with None for blanks and {"error": code} for errors."""
        self.settle()
        return self._values(self.cells(address))

    def _values(self, cells):
        def value(x, y, cell):
            if cell is None:
                return {"error": cells.getCellByPosition(x, y).getError()}
            return None if cell == "" else cell

        return [[value(x, y, cell) for x, cell in enumerate(row)] for y, row in enumerate(cells.getDataArray())]

    def settle(self):
        """Let Calc do what it has put off until it is idle."""
        self.service("awt.Toolkit").processEventsToIdle()

    def sheets(self):
        """The values of every sheet, by name."""
        found = {}
        for sheet in self.document.Sheets:
            cursor = sheet.createCursor()
            cursor.gotoStartOfUsedArea(False)
            cursor.gotoEndOfUsedArea(True)
            box = cursor.RangeAddress
            found[sheet.Name] = self._values(sheet.getCellRangeByPosition(0, 0, box.EndColumn, box.EndRow))
        return found

    def select(self, address):
        self.document.CurrentController.select(self.cells(address))

    def recalculate(self):
        """Returns the seconds that it took."""
        start = time.perf_counter()
        self.document.calculateAll()
        return time.perf_counter() - start

    def press(self, button, answers=None):
        """Whether the button finished, and its messages."""
        given = {name: tuple(value) if isinstance(value, list) else value for name, value in (answers or {}).items()}
        frame = self.document.CurrentController.Frame
        how = options(Quiet=True, **given)
        ended = self.service("frame.DispatchHelper").executeDispatch(frame, f"org.vitalicia:{button}", "", 0, how)
        return ended.State == SUCCESS, ended.Result

    def click(self, button):
        """Start a button with its dialogs, as the menu does, and do not wait. `join` says whether it finished."""
        request = self.document.CurrentController.Frame, f"org.vitalicia:{button}", "", 0, ()
        self.clicked = ThreadPoolExecutor(1).submit(self.service("frame.DispatchHelper").executeDispatch, *request)

    def join(self):
        return self.clicked.result().State == SUCCESS

    def setting(self, path):
        provider = self.service("configuration.ConfigurationProvider")
        how = options(nodepath=f"/org.openoffice.Office.{path}")
        return provider.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", how)

    def look(self, expression):
        """The value of a test's expression over UNO objects."""
        names = {name: getattr(self, name) for name in ("document", "desktop", "cells", "service", "setting")}
        return eval(expression, {"uno": uno, "options": options, **names})

    def quit(self):
        try:
            for document in list(self.desktop.Components):
                document.close(True)
            self.desktop.terminate()
        except DisposedException:
            pass


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            reply = json.dumps(["ok", getattr(driver, method)(*arguments)], default=lambda enum: enum.value)
        except Exception:
            reply = json.dumps(["failed", traceback.format_exc()])
        print(reply, flush=True)
