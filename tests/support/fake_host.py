"""A spreadsheet program in memory, for testing actions."""

from vitalicia.actions.host import Cancelled, Selection
from vitalicia.formulas.display import notes_in


class FakeHost:
    def __init__(self, sheets=None, selection=None, files=(), destination=None, answers=(), typed=None):
        self.rows = dict(sheets or {})
        self.selected = selection or (Selection(next(iter(self.rows))) if self.rows else None)
        self.files, self.destination, self.answers = list(files), destination, list(answers)
        self.drawn, self.told, self.failures, self.questions, self.steps, self.opened = [], [], [], [], [], []
        self.explanation, self.formulas, self.language = [], [], None
        # What the user types, by a field's label or a part of it; `Cancelled` closes the dialog instead.
        self.typed, self.forms = typed or {}, []

    def sheet_names(self):
        return list(self.rows)

    def defined_names(self):
        return [name for sheet in self.drawn for name, _ in sheet.names]

    def selection(self):
        return self.selected

    def read(self, sheet, most_rows=None):
        return self.rows[sheet][:most_rows]

    def draw(self, sheets):
        for sheet in sheets:
            assert sheet.name not in self.rows
            self.rows[sheet.name] = sheet.extent().values()
        self.drawn += sheets
        self.selected = Selection(sheets[0].name)

    def pick_files(self, title):
        if not self.files:
            raise Cancelled
        return self.files

    def pick_destination(self, title, suggested_name):
        if self.destination is None:
            raise Cancelled
        return self.destination

    def choose(self, question, choices):
        self.questions.append((question, list(choices)))
        if not self.answers:
            raise Cancelled
        return list(choices).index(self.answers.pop(0))

    def ask(self, title, fields):
        self.forms.append((title, list(fields)))
        if self.typed is Cancelled:
            raise Cancelled
        return [next((text for part, text in self.typed.items() if part in label), start) for label, start in fields]

    def tell(self, message, failed=False):
        (self.failures if failed else self.told).append(message)

    def progress(self, fraction, message):
        self.steps.append((fraction, message))

    def open_workbook(self, path):
        self.opened.append(path)

    def save_values(self, path):
        path.write_text(repr(self.rows))

    def explain_active_cell(self):
        return self.explanation

    def formula_cells(self):
        return self.formulas

    def show_language(self, language):
        self.language = language


def beside(sheet, label):
    """The value of a described sheet's labelled parameter or result."""
    (row,) = [row for (row, column), value in sheet.cells.items() if column == 0 and value == label]
    return sheet.cells[row, 3]


def stated(sheet):
    """The captions and warnings beside a described sheet's results, each in one piece."""
    return notes_in(sheet.cells.get((row, 5)) for row in range(4, 26))
