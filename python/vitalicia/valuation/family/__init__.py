"""A pension with its family: the pensioner, the spouse, children and parents, under one country's rules.

`rules` holds the law as data and `members` reads who is in each family. `engine` turns both into expected payments,
for one family (`pension`, with `withdrawal`) or for many (`portfolio`).
"""
