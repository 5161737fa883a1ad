"""Write the default tests' false-positive rates, and fail if one lies above 5%."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from chronnect.results.tables import save_table
from validation.experiments import RateRow, collect, false_positives

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

rows = false_positives(collect(snakemake.input.batches))
save_table(snakemake.output[0], RateRow, rows)
print(Path(snakemake.output[0]).read_text())
if liberal := [row for row in rows if row.low > 0.05]:
    sys.exit(f"These tests fire too often: {liberal}")
