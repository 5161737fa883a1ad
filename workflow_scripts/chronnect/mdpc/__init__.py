"""Time-lagged multidimensional pattern connectivity (Rahimi, Jackson and Hauk, 2025)."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from chronnect.mdpc.compute.estimate import ttm as ttm
    from chronnect.mdpc.compute.lead import lead as lead

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"compute.estimate": ["ttm"], "compute.lead": ["lead"]}
)
