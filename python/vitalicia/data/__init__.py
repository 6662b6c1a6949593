"""Files and ranges turned into counts by region, year, sex and age interval; repairs and quality checks.

Files are read by `vitalicia.data.reading.read`, which a cell's first call need not load.
"""

from vitalicia.data.ages import Ages
from vitalicia.data.counts import Counts
from vitalicia.data.merging import combine
from vitalicia.data.prepare import Prepared, PreparedSurfaces, prepare, prepare_surfaces
from vitalicia.data.quality import quality_checks
from vitalicia.data.split import split_groups
from vitalicia.data.surface import Surface

__all__ = [
    "Ages",
    "Counts",
    "Prepared",
    "PreparedSurfaces",
    "Surface",
    "combine",
    "prepare",
    "prepare_surfaces",
    "quality_checks",
    "split_groups",
]
