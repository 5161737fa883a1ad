"""The standard spectral measures, as Pellegrini et al. (2023) recommend them."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from chronnect.spectral.compute.measures import connectivity as connectivity

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"compute.measures": ["connectivity"]}
)
