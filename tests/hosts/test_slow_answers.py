"""The cache of cells' answers."""

from vitalicia.hosts.dispatch import Outcome, SlowAnswers
from vitalicia.hosts.excel.server import _digest
from vitalicia.messages import Text


def test_it_is_bounded_and_keeps_neither_errors_nor_quick_answers():
    def worked(cache, keys, error=None):
        done = []
        for key in keys:
            cache.get(key, lambda key=key: done.append(key) or Outcome(key, error))
        return "".join(done)

    assert worked(SlowAnswers(2, 0), "ababca") == "abca"
    assert worked(SlowAnswers(2, 0), "aa", Text("mal", "bad")) == "aa"
    assert worked(SlowAnswers(2, 60), "aa") == "aa"


def test_excels_true_is_not_its_one():
    assert _digest(["F", ((1.0, None),)]) == _digest(["F", ((1.0, None),)]) != _digest(["F", ((True, None),)])
