"""Single-trial responses and their delayed interaction (Karittevlis et al., 2024)."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from chronnect.virtual_sensors.compute.interaction import delayed_gcmi as delayed_gcmi

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"compute.interaction": ["delayed_gcmi"]}
)
