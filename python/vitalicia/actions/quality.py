"""The Quality and profile button: how far the counts can be trusted, and what population they describe."""

from __future__ import annotations

from dataclasses import replace

from vitalicia.actions.declare import DATA, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.profile import profile_sheet
from vitalicia.actions.source import subject_on
from vitalicia.data.catalogue import Region
from vitalicia.data.prepare import Prepared
from vitalicia.data.quality import VERDICTS
from vitalicia.formulas.display import DOUBT
from vitalicia.messages import Text
from vitalicia.study.basis import counts_of, data_checks
from vitalicia.study.choices import Study
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Sheet

_COLORS = {"good": style.TEAL, "caution": "#A87400", "poor": style.RUST, "unknown": style.GREY}
_MEANING_WIDTH = 100


@button(
    DATA,
    20,
    "quality",
    Text("Calidad y perfil", "Quality and profile"),
    Text(
        "Revisa los datos y explica qué implican para la tabla; añade la pirámide y los indicadores demográficos.",
        "Checks the data and says what that means for the table; adds the pyramid and demographic indicators.",
    ),
)
def check_quality(host: Host) -> None:
    region, study = subject_on(host)
    host.progress(0.3, str(Text("Revisando los datos", "Checking the data")))
    publish(host, quality_sheets(region, study, counts_of(region, study)))


def quality_sheets(region: Region, study: Study, counts: Prepared) -> list[Sheet]:
    """The quality of `counts`, and the profile of their region."""
    page = Page(Text("Calidad", "Quality"), Text("Calidad de los datos", "Data quality"), counts.caption)
    for doubt in counts.doubts:
        page.paragraph(f"{DOUBT} " + doubt, replace(style.WARNING, wrap=True), 4)
    page.row += 1
    checks = data_checks(region, study, counts)
    header = [
        Text("Prueba", "Check"),
        Text("Valor", "Value"),
        Text("Resultado", "Verdict"),
        Text("Qué implica", "What it means"),
    ]
    table = page.table([header, *([c.title, c.value, VERDICTS[c.verdict], c.meaning] for c in checks)])
    sheet, wrapped = page.sheet, replace(style.BODY_TEXT, wrap=True)
    sheet.widths |= {0: 44, 3: _MEANING_WIDTH}
    sheet.styles += [(table[1:, 0], wrapped), (table[1:, 3], wrapped)]
    sheet.styles += [(table[0, at], replace(style.HEADER, align="center" if at == 2 else "left")) for at in (0, 2, 3)]
    for row, check in enumerate(checks, 1):
        places = (
            style.WHOLE
            if check.key.startswith("deaths")
            else "0.000"
            if check.key == "old_age_rate"
            else style.TWO_PLACES
        )
        verdict = replace(style.BODY, bold=True, align="center", color=_COLORS[check.verdict])
        sheet.styles += [(table[row, 1], style.BODY.showing(places)), (table[row, 2], verdict)]
    return [page.done(), profile_sheet(region, counts.years[-1] if counts.years else None)]
