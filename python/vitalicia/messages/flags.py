"""The parts of messages that only suit a command line, and what stands for them elsewhere.

The catalogue marks them as `<cli> with --year</cli>` or `<cli>use --range<else>delete it</cli>`. A message keeps its
flags as it is joined to others, stored or sent between processes. The marked parts are found again, by their words,
when it is shown.
"""

from __future__ import annotations

import re
import string
import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path

CATALOGUE = Path(__file__).with_name("catalogue")
MARKED = re.compile("<cli>(.*?)(?:<else>(.*?))?</cli>")
# What no dialog or sheet may show. Every marked part holds one.
COMMAND_WORDS = re.compile(r"(?<![\w-])--[a-z{]|TOML|\.toml")
_FLAG = re.compile(r"--([a-z][a-z-]*)")


@cache
def _parts() -> list[tuple[re.Pattern[str], str]]:
    """Each marked part as a pattern, with its alternative; the longest first, as it may hold a shorter one."""
    topics = (tomllib.loads(path.read_text(encoding="utf-8")) for path in CATALOGUE.glob("*.toml"))
    templates = (template for topic in topics for message in topic.values() for template in message.values())
    marked = dict(part for template in templates for part in MARKED.findall(template))
    return [(_pattern(part), marked[part]) for part in sorted(marked, key=lambda part: (-len(part), part))]


def _pattern(part: str) -> re.Pattern[str]:
    pattern = ""
    for words, field, _, _ in string.Formatter().parse(part):
        pattern += re.escape(words)
        if field:
            pattern += f"(?P<{field}>{'[a-z-]+' if words.endswith('--') else '.*?'})"
    # --year is not the start of --year-of.
    return re.compile(pattern + r"(?![\w-])" * part[-1].isalpha())


def without_flags(message: str) -> str:
    """The message as a dialog or a sheet shows it."""
    if COMMAND_WORDS.search(message):
        for pattern, alternative in _parts():
            while found := pattern.search(message):
                message = message[: found.start()] + alternative.format(**found.groupdict()) + message[found.end() :]
    return message


def with_keys(message: str, key_of: Callable[[str], str]) -> str:
    """The message with the flags in its marked parts called by another name. A user's own text is left alone."""
    for pattern, _ in _parts() if "--" in message else ():
        message = pattern.sub(lambda part: _FLAG.sub(lambda flag: key_of(flag[1]), part[0]), message)
    return message
