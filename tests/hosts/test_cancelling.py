"""A button that is cancelled at any step says nothing, draws nothing and leaves no file."""

import pytest

from tests.support.fake_host import FakeHost
from tests.support.shared import shared
from vitalicia.actions import press
from vitalicia.actions.host import Cancelled


@pytest.mark.parametrize("button", ["make_report", "make_life_table", "all_states"])
def test_cancelling_at_each_step_leaves_nothing(tmp_path, button):
    files = [shared(f"data/inegi/slp_{name}.xlsx") for name in ("defunciones_1990-2024", "censo2020")]
    imported = FakeHost(files=files)
    assert press("import_data", imported)
    for allowed in range(100):
        host = FakeHost(imported.rows, destination=tmp_path / "note")

        def progress(fraction, message, host=host, allowed=allowed):
            if len(host.steps) == allowed:
                raise Cancelled
            host.steps.append(fraction)

        host.progress = progress
        if press(button, host):
            break
        assert (len(host.steps), host.failures, host.told, host.drawn) == (allowed, [], [], [])
        assert list(tmp_path.iterdir()) == []
    assert 0 < allowed < 99
