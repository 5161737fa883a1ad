"""Write the default tests' false-positive rates, and fail if one is too high."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from chronnect.results.tables import save_table
from validation.experiments import RateRow, collect, false_positives, too_high

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

rows = false_positives(collect(snakemake.input.batches))
save_table(snakemake.output[0], RateRow, rows)
print(Path(snakemake.output[0]).read_text())
if liberal := too_high(rows):
    sys.exit(
        f"These fire too often: {liberal}. A rate of robust findings among 200 studies may be "
        "chance: add its experiment to its module with `measured_afresh`."
    )
