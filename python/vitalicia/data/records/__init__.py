"""Lists of one person a row: policies, lives in a study, deaths.

Each kind of list declares its roles in a `ListForm` (`form`). `reading.lists` finds such a list in a file, `cells`
reads a column as numbers, dates or sexes, and `rows` keeps the reason for each row that cannot be used.
"""
