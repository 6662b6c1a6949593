"""The works behind the methods that a study uses."""

from __future__ import annotations

from collections.abc import Iterator

from vitalicia.reports.blocks import Block, Bullets
from vitalicia.reports.sections.common import NoteInputs
from vitalicia.study.results import Results

_IME = "Insurance: Mathematics and Economics"
_SMOOTHERS = "auto_graduation poisson_graduation gaussian_graduation"
# Each work, and the methods that call for it.
_WORKS = {
    "Andreev, E. M.; Kingkade, W. W. (2015). Average age at death in infancy and infant mortality level: reconsidering "
    "the Coale-Demeny formulas at current levels of low mortality. Demographic Research 33, 363–390.": "standard",
    "Biessy, G. Whittaker-Henderson smoothing revisited. arXiv:2306.06932.": "auto_graduation poisson_graduation",
    "Booth, H.; Maindonald, J.; Smith, L. (2002). Applying Lee-Carter under conditions of variable mortality decline. "
    "Population Studies 56(3), 325–336.": "bms bms_full",
    "Brouhns, N.; Denuit, M.; Vermunt, J. K. (2002). A Poisson log-bilinear regression approach to the construction of "
    f"projected lifetables. {_IME} 31(3), 373–393.": "lc",
    "Cairns, A. J. G.; Blake, D.; Dowd, K. (2006). A two-factor model for stochastic mortality with parameter "
    "uncertainty: theory and calibration. Journal of Risk and Insurance 73(4), 687–718.": "cbd cbd_ls m6 m7",
    "Cairns, A. J. G. et al. (2009). A quantitative comparison of stochastic mortality models using data from England "
    "and Wales and the United States. North American Actuarial Journal 13(1), 1–35.": "apc m6 m7",
    "Chiang, C. L. (1984). The Life Table and Its Applications. Malabar: Krieger.": "counts",
    "Coale, A. J.; Demeny, P.; Vaughan, B. (1983). Regional Model Life Tables and Stable Populations. New York: "
    "Academic Press.": "coale_demeny",
    "Coale, A. J.; Kisker, E. E. (1990). Defects in data on old-age mortality in the United States. Asian and Pacific "
    "Population Forum 4(1), 1–31.": "coale_kisker",
    "Denuit, M.; Goderniaux, A. C. (2005). Closing and projecting life tables using log-linear models. Bulletin of the "
    "Swiss Association of Actuaries (1), 29–48.": "denuit_goderniaux",
    "Eilers, P. H. C.; Marx, B. D. (1996). Flexible smoothing with B-splines and penalties. Statistical Science 11(2), "
    "89–121.": "spline_graduation",
    "Hyndman, R. J.; Ullah, M. S. (2007). Robust forecasting of mortality and fertility rates: a functional data "
    "approach. Computational Statistics and Data Analysis 51(10), 4942–4956.": "hu hu_robust hu_weighted",
    "Lee, R. D.; Carter, L. R. (1992). Modeling and forecasting U.S. mortality. Journal of the American Statistical "
    "Association 87(419), 659–671.": "lc lc_logit svd deaths lee_miller bms bms_full",
    "Lee, R.; Miller, T. (2001). Evaluating the performance of the Lee-Carter method for forecasting mortality. "
    "Demography 38(4), 537–549.": "lee_miller",
    f"Plat, R. (2009). On stochastic mortality modeling. {_IME} 45(3), 393–404.": "plat plat_full plat_reduced",
    "Preston, S. H.; Heuveline, P.; Guillot, M. (2001). Demography: Measuring and Modeling Population Processes. "
    "Oxford: Blackwell.": "life_table",
    "Renshaw, A. E.; Haberman, S. (2006). A cohort-based extension to the Lee-Carter model for mortality reduction "
    f"factors. {_IME} 38(3), 556–570.": "rh rh_full rh_hunt_villegas",
    "Thatcher, A. R.; Kannisto, V.; Vaupel, J. W. (1998). The Force of Mortality at Ages 80 to 120. Odense University "
    "Press.": "kannisto",
    "Whittaker, E. T. (1922). On a new method of graduation. Proceedings of the Edinburgh Mathematical Society 41, "
    "63–75.": _SMOOTHERS,
}


def references(context: NoteInputs) -> Iterator[Block]:
    used = set(_methods(context.results))
    yield Bullets([work for work, methods in _WORKS.items() if used & set(methods.split())])


def _methods(results: Results) -> Iterator[str]:
    study, first = results.study, next(iter(results.bases.values()))
    yield from ("life_table", study.life_table.method, *(["counts"] if first.counts else []))
    if first.graduation:
        yield f"{study.graduation.method}_graduation"
    if study.closure:
        yield study.closure.method
    if study.forecast:
        yield from (study.forecast.model, *study.forecast.compare_with)
