"""Redraw one paper's figures from our simulations of them."""

from typing import TYPE_CHECKING

from chronnect.results.figures import drawing
from validation import mdpc_figures, tmcn_figures, virtual_sensors_figures
from validation.experiments import collect

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

PAPERS = {
    "rahimi_2025": mdpc_figures.figures,
    "karittevlis_2024": virtual_sensors_figures.figures,
    "banerjee_2012": tmcn_figures.figures,
}

with drawing(snakemake.output[0]) as gallery:
    for number, figure in PAPERS[snakemake.wildcards.paper](collect(snakemake.input)).items():
        gallery.add(f"figure_{number}", figure, "")
