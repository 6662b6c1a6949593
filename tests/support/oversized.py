"""Ranges as a host hands over whole columns."""

ROWS = 1_048_576


def whole_column(value):
    """The rows of an example followed by blanks to the foot of the sheet, or None if it is no range."""
    if not isinstance(value, list | tuple):
        return None
    return (*map(tuple, value), *[(None,) * len(value[0])] * (ROWS - len(value)))


def filled_column(cell):
    return tuple((cell,) for _ in range(ROWS))
