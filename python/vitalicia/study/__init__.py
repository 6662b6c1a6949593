"""The one path from files to a priced table: the choices, the steps, and what each result rests on.

`choices` declares what can be chosen; flags, cells and TOML only fill it in. `loading` reads the files, `basis` and
`outlook` build a table and a forecast from them, `file_tables` takes a ready table out of a file, `pricing` values
products, and `results` runs a whole study file.
"""
