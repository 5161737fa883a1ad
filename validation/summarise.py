"""Write an analysis's table of rates."""

from typing import TYPE_CHECKING

from chronnect.results.tables import save_table
from validation.experiments import RateRow, collect, summarise

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

save_table(snakemake.output[0], RateRow, summarise(collect(snakemake.input)))
