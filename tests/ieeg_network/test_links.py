import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chronnect.ieeg_network.compute.coverage import assign_regions
from chronnect.ieeg_network.compute.links import link_rows
from chronnect.ieeg_network.compute.periods import Sides
from chronnect.ieeg_network.compute.tallies import tally
from chronnect.study.channels import ChannelFinder
from chronnect.study.regions import Roi
from validation.ieeg_network import EXPERIMENTS

XY, IS_BASELINE = ("x", "y"), np.arange(10) < 3


def tallied(pool, links):
    return tally(
        lambda band, pairs: pool[:, band, pairs],
        pool.shape[:2],
        links,
        Sides(IS_BASELINE, ~IS_BASELINE),
        0.95,
    )


@given(st.integers(20, 120))
def test_strength_follows_numpys_percentile(members):
    pool = np.random.default_rng(members).random((members, 2, 3, 10))
    maps = (pool > np.quantile(pool, 0.95, axis=0))[:, :, [0, 2]]
    found = tallied(pool, [XY, None, XY])
    expected = maps[..., 3:].mean(axis=(1, 2, 3)) - maps[..., :3].mean(axis=(1, 2, 3))
    np.testing.assert_allclose(found.strengths[:, 0] / found.pairs, expected, atol=1e-12)
    assert np.array_equal(found.counts[0], maps[0].sum(axis=1))


def test_one_patient_reaches_one_in_the_pool_and_an_uncovered_link_has_no_p(rng):
    pool = rng.random((101, 1, 1, 10))
    pool[0, ..., 3:] = 2
    patients, links = {"1": tallied(pool, [XY])}, [XY, ("y", "y")]
    found, absent = link_rows(patients, "plv", links, 1, 10_000, 0, 0.05)
    assert (found.p, found.smallest_p) == (pytest.approx(1 / 101, abs=0.003), 1 / 101)
    assert (absent.covered, absent.significant, np.isnan(absent.p)) == (False, False, True)
    assert link_rows(patients, "plv", links, -1, 100, 0, 0.05)[0].p == 1


def test_stationary_signals_seldom_give_a_link(rng):
    assert sum(EXPERIMENTS["null_plv"].study(rng)["any increase"] for _ in range(20)) <= 3


def test_regions_by_sphere_hull_and_column():
    places = {"a": [10, 0, 0], "b": [-16, 0, 0], "c": [52, 5, 5], "d": [54, 5, 5], "e": None}
    sites = {
        name: {"position": place, "columns": {"area": ["Insula"] * (name == "e")}}
        for name, place in places.items()
    }
    rois = {
        "near": Roi(mni=(9, 0, 0), radius=10, mirror=True),
        "far": Roi(mni=(19, 0, 0), radius=10, mirror=True),
        "hull": Roi(hull=[(50, 0, 0), (50, 20, 0), (50, 0, 20), (40, 0, 0)], margin=3),
        "named": Roi(electrodes={"Area": "insula"}),
    }
    areas = {name: roi.area for name, roi in rois.items()}
    found = assign_regions(areas, ChannelFinder(dict.fromkeys(sites, "seeg")), sites)
    assert found == {"a": "near", "b": "far", "c": "hull", "e": "named"}
