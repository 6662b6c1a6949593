import io

import pytest
from PIL import Image

from tests.support.fake_host import FakeHost
from vitalicia.actions import buttons, press
from vitalicia.files.user_settings import user_folder
from vitalicia.formulas import FORMULAS
from vitalicia.hosts.icons import icon_png
from vitalicia.workbooks.template import template_path


@pytest.mark.parametrize("found", buttons(), ids=lambda found: found.id)
def test_every_button_has_an_icon_and_a_tip_in_each_language(found):
    assert Image.open(io.BytesIO(icon_png(found.icon, 32))).getbbox()
    assert found.tip.es != found.tip.en


def test_the_language_lasts_and_chooses_the_template(tmp_path):
    host = FakeHost(answers=["Español"], destination=tmp_path / "mine.xlsx")
    assert press("choose_language", host)
    assert press("new_from_template", host)
    assert (host.language, host.opened) == ("es", [host.destination])
    assert host.destination.read_bytes() == template_path("es").read_bytes()


def test_help_lists_every_function():
    host = FakeHost()
    assert press("show_help", host)
    assert {formula.signature() for formula in FORMULAS.values()} <= set(host.drawn[0].cells.values())


def test_an_error_is_explained():
    host = FakeHost()
    host.explanation = ["age 3 is missing"]
    assert press("explain_error", host)
    assert host.told == ["age 3 is missing"]


def test_a_failed_export_gives_one_message_and_keeps_the_old_copy(tmp_path):
    host = FakeHost({"A": [[1]]}, destination=tmp_path / "copy.xlsx")
    assert press("export_values", host)
    saved = host.destination.read_text()

    def fail(path):
        path.write_text("half")
        raise RuntimeError("disk on fire")

    host.save_values = fail
    assert not press("export_values", host)
    assert [path.read_text() for path in tmp_path.iterdir()] == [saved]
    assert len(host.failures) == 1
    assert "Traceback" not in host.failures[0]
    assert "Traceback" in (user_folder() / "last-failure.txt").read_text()
