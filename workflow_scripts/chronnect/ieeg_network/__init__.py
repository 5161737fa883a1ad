"""Group networks from sparse intracranial recordings (Pidnebesna et al., 2022)."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from chronnect.ieeg_network.compute.locking import plv as plv

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"compute.locking": ["plv"]}
)
