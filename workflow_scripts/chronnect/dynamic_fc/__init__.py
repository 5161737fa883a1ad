"""Modes of envelope connectivity in continuous recordings (Zhu et al.)."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from chronnect.dynamic_fc.compute.envelopes import envelope_fc as envelope_fc

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"compute.envelopes": ["envelope_fc"]}
)
