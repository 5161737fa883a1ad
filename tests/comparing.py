"""Set one folder of results against another."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

read_table = partial(pd.read_csv, sep="\t", keep_default_na=False, na_values=["n/a"])


def differences(old, new, tolerance=0):
    """Every column and array of the `old` folder that the `new` lacks, or holds otherwise.

    The `tolerance` is a share of the largest value in each.
    """
    found = []
    for path in sorted([*old.rglob("*.tsv"), *old.rglob("*.nc")]):
        name = path.relative_to(old).as_posix()
        if not (new / name).exists():
            found.append(name)
            continue
        read = read_table if path.suffix == ".tsv" else lambda file: xr.load_dataset(file).variables
        before, after = read(path), read(new / name)
        found += [
            f"{name}: {key}"
            for key in before
            if key not in after or not _is_same(before[key], after[key], tolerance)
        ]
    return found


def _is_same(before, after, tolerance):
    if getattr(before, "dims", None) != getattr(after, "dims", None) or before.shape != after.shape:
        return False
    if before.dtype.kind == after.dtype.kind == "f":
        reach = tolerance * np.abs(before.values).max(initial=0, where=np.isfinite(before.values))
        return np.allclose(after.values, before.values, rtol=0, atol=reach, equal_nan=True)
    return before.equals(after)
