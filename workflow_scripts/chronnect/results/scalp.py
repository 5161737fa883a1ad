"""Values at the sensors, drawn on a head seen from above."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

_RADIUS = 0.095  # That of the head which MNE draws.


def flatten(positions: np.ndarray) -> np.ndarray:
    """Project (sensors, 3) onto a disc of radius 1, keeping their angles from the vertex."""
    # Too few sensors, or only those of one side, cannot say where the centre is.
    design = np.column_stack([2 * positions, np.ones(len(positions))])
    centre = np.linalg.lstsq(design, (positions**2).sum(axis=1))[0][:3]
    x, y, z = (positions - (centre if len(positions) > 10 else 0)).T
    polar, azimuth = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    return (polar / max(np.pi / 2, polar.max()) * [np.cos(azimuth), np.sin(azimuth)]).T


def draw_topography(
    axes: Axes, positions: np.ndarray, values: np.ndarray, marked: np.ndarray | None = None
) -> AxesImage:
    """Draw a map in colours symmetric about zero, ring some sensors, and return its image."""
    import mne.viz  # Slow to import, and many sections draw no map.

    # Planar gradiometers come in pairs at one place, which a map cannot tell apart.
    places, first = np.unique(flatten(positions).round(6), axis=0, return_index=True)
    limit = np.abs(values).max() or 1
    image, _ = mne.viz.plot_topomap(
        values[first],
        _RADIUS * places,
        axes=axes,
        show=False,
        cmap="RdBu_r",
        vlim=(-limit, limit),
        contours=0,
        sensors=len(places) < 80,
    )
    if marked is not None:
        axes.plot(
            *_RADIUS * flatten(positions)[marked].T,
            "o",
            color="k",
            markerfacecolor="w",
            markersize=3.5,
        )
    return image


def draw_head(axes: Axes) -> None:
    """The outline of a head of radius 1, nose up."""
    angles = np.linspace(0, 2 * np.pi, 100)
    axes.plot(
        np.cos(angles),
        np.sin(angles),
        [-0.15, 0, 0.15],
        [0.99, 1.14, 0.99],
        color="k",
        linewidth=0.8,
    )
    axes.set(aspect="equal")
    axes.set_axis_off()
