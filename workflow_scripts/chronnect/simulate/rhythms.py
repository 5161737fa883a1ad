"""An alpha rhythm in two distant patches of cortex, of which one follows the other."""

import mne
import numpy as np

from chronnect.prepare.sources.template import GEOMETRIC_LABELS
from chronnect.simulate import heads
from chronnect.simulate.cortical import SOURCE, TARGET
from chronnect.simulate.files import blank_epochs, epochs_of
from chronnect.simulate.lagged import CONDITIONS, red_noise
from chronnect.stats.filters import band_passed
from chronnect.study.recordings import Recording
from chronnect.study.settings import Simulation

TRUTH = (
    f"In 'coupled' segments, the rhythm of 8 to 13 Hz in {'-'.join(TARGET)} follows that of "
    f"{'-'.join(SOURCE)} by 20 ms. Both are as strong in 'control' segments."
)

SFREQ = 100
TIMES = np.arange(2 * SFREQ) / SFREQ
_LAG, _MARGIN, _PATCH_DIPOLES, _BACKGROUND_DIPOLES = 2, 50, 3, 200
_AMPERE_METRES, _RHYTHM_OVER_BACKGROUND, _SENSOR_NOISE = 5e-9, 2, 0.2


def rhythms(count: int, coupling: float | np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """(segments, 2, times) of unit variance. The second correlates with the first 20 ms earlier."""
    (both,) = band_passed(rng.normal(size=(2, count, len(TIMES) + 2 * _MARGIN)), SFREQ, [(8, 13)])
    first, own = both / both.std()
    second = coupling * np.roll(first, _LAG, axis=1) + np.sqrt(1 - coupling**2) * own
    return np.stack([first, second], axis=1)[..., _MARGIN:-_MARGIN]


def simulate(
    settings: Simulation, recording: Recording, rng: np.random.Generator | None
) -> mne.EpochsArray:
    """The two rhythms lie over background activity from all over the cortex."""
    info, conditions = heads.sensor_info(settings.sensors, SFREQ), CONDITIONS * settings.trials
    if rng is None:
        return blank_epochs(info, TIMES, conditions)
    patches = [
        heads.cortical_dipoles(_PATCH_DIPOLES, rng, (GEOMETRIC_LABELS.index(name), side))
        for name, side in (SOURCE, TARGET)
    ]
    gain = heads.lead_field(
        info, heads.join(*patches, heads.cortical_dipoles(_BACKGROUND_DIPOLES, rng))
    )
    of_patches, background = np.split(gain, [2 * _PATCH_DIPOLES], axis=1)
    coupling = settings.coupling * np.equal(conditions, "coupled")[:, None]
    data = background @ red_noise((len(conditions), _BACKGROUND_DIPOLES), TIMES, rng)
    patterns = _RHYTHM_OVER_BACKGROUND * of_patches.reshape(len(gain), 2, -1).sum(axis=2)
    data += patterns @ rhythms(len(conditions), coupling, rng)
    data = heads.with_sensor_noise(_AMPERE_METRES * data, info, _SENSOR_NOISE, rng)
    return epochs_of(data, info, 0, conditions)
