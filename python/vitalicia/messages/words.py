"""Comparing words as people type them: any case, accents or spacing, in Spanish or English."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping

from vitalicia.messages import InputError, Text, current_language


def fold(text: str) -> str:
    """Lower case, no accents, single spaces."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(plain.casefold().split())


def capital(words: object) -> str:
    return str(words)[:1].upper() + str(words)[1:]


def _key(word: str) -> str:
    return re.sub(r"[\s_\-–]+", "_", fold(word))


class Options:
    """The words that an option takes. Calling it turns any accepted spelling into the English key."""

    def __init__(self, synonyms: Mapping[str, Iterable[str]]) -> None:
        """`synonyms` maps each key to its other spellings, the usual Spanish one first."""
        self.synonyms = {key: tuple(others) for key, others in synonyms.items()}
        self._keys = {_key(word): key for key, others in self.synonyms.items() for word in (*others, key)}

    def spanish(self, key: str) -> str:
        return next(iter(self.synonyms[key]), key)

    def word(self, key: str) -> str:
        """The key as the user's language spells it."""
        return self.spanish(key) if current_language() == "es" else key

    def find(self, word: object) -> str | None:
        return self._keys.get(_key(word)) if isinstance(word, str) else None

    def __call__(self, word: object) -> str:
        key = word if isinstance(word, str) and word in self.synonyms else self.find(word)
        if key is None:
            shown = str(word)[:60]
            raise InputError(
                f"«{shown}» no es una opción válida. Use una de estas: {', '.join(map(self.spanish, self.synonyms))}.",
                f"“{shown}” is not a valid option. Use one of: {', '.join(self.synonyms)}.",
            )
        return key


# "m" is left out: it means male in English and mujer in Spanish.
SEXES = Options(
    {
        "male": ["hombres", "hombre", "masculino", "varones", "h", "men", "man", "males"],
        "female": ["mujeres", "mujer", "femenino", "f", "women", "woman", "females"],
        "total": ["total", "ambos", "ambos sexos", "both", "both sexes"],
    }
)
SEX_NAMES = {
    "male": Text("hombres", "men"),
    "female": Text("mujeres", "women"),
    "total": Text("ambos sexos", "both sexes"),
}
