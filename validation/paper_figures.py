"""Draw Figs. 3 to 5 of Rahimi, Jackson and Hauk (2025) from our simulations of them."""

from typing import TYPE_CHECKING

from validation.experiments import collect
from validation.mdpc_figures import draw_figures

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

draw_figures(collect(snakemake.input), snakemake.output[0])
