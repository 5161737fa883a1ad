"""The electrodes' units: as their file spells them, or else as their size shows."""

import re
from collections.abc import Mapping, Sequence

import mne
import numpy as np

from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.signals import Declared, Signals
from chronnect.study.problems import listed

VOLTAGES = ("eeg", "seeg", "ecog", "dbs", "eog", "ecg", "emg")

# As Latin-1, the Greek letter in UTF-8 or Shift JIS is two other characters, and often it is lost.
_PREFIXES = {
    "": 1.0,
    "m|milli": 1e-3,
    "u|micro|mc|\u03bc|\xe2\u03bc|\xee\xbc|\x83\xea|\\?": 1e-6,
    "n|nano": 1e-9,
}
_OTHER_QUANTITY = re.compile(
    r"%|bpm|1/min|\w?hz|.{0,2}c|deg.*|[mk]?g|m/s.*|mmhg|cmh2o|[hk]?pa|mbar|m?l(/.*)?|k?ohms?"
    r"|.{0,2}s|lux|db|[cm]?m|bool.*"
)
# The most that a channel of the brain varies, as its values are read, in each of these units.
_JUDGED = ((3e-3, "V", 1.0), (0.3, "mV", 1e-3), (np.inf, "µV", 1e-6))
_SAMPLES_TO_JUDGE_BY = 2000


def volts_per(unit: str) -> float | None:
    """How many volts a unit is, however it is spelt. None if it is no voltage."""
    plain = re.sub(r"[\s\[\]()._-]", "", unit.casefold())
    found = (size for own, size in _PREFIXES.items() if re.fullmatch(f"({own})v(olts?)?", plain))
    return next(found, None)


def is_of_another_quantity(unit: str) -> bool:
    """Whether a unit shows that its channel is no voltage. `a.u.` or `counts` shows nothing."""
    return (
        not volts_per(unit)
        and unit.casefold() not in ("counts", "units", "adc", "bits")
        and bool(_OTHER_QUANTITY.fullmatch(unit.casefold()))
    )


def scales_to_volts(
    signals: Signals, types: Mapping[str, str], declared: Declared, factor: float | None, log: Log
) -> dict[str, float]:
    """What each channel of a voltage must be multiplied by, where that is not 1."""
    voltages = [name for name, kind in types.items() if kind in (*VOLTAGES, "misc")]
    scales = {name: declared.scales.get(name, 1) * (factor or 1) for name in voltages}
    unknown = [name for name in voltages if declared.units.get(name) == ""]
    electrodes = [name for name in unknown if types[name] in VOLTAGES[:4]]
    if electrodes and not factor:
        spread = _spread(signals, electrodes)
        unit, scale = next((unit, scale) for most, unit, scale in _JUDGED if not spread > most)
        scales |= dict.fromkeys(unknown, scale)
        if scale != 1 or len(electrodes) < sum(kind in VOLTAGES[:4] for kind in types.values()):
            log.warn(
                f"The file gives no unit for {listed(electrodes, 6)}. By their size they were read "
                f"as {unit}; if that is wrong, set `clean.scale`."
            )
    return {name: scale for name, scale in scales.items() if abs(scale - 1) > 1e-9}


def _spread(signals: Signals, names: list[str]) -> float:
    """The median channel's standard deviation, in a stretch from the middle."""
    if isinstance(signals, mne.BaseEpochs):
        data = signals.get_data(names, item=[len(signals.events) // 2])[0]
    else:
        start = max(0, (signals.n_times - _SAMPLES_TO_JUDGE_BY) // 2)
        data = signals.get_data(names, start=start, stop=start + _SAMPLES_TO_JUDGE_BY)
    spreads = np.nan_to_num(data, posinf=0, neginf=0).std(axis=1)
    return float(np.median(spreads[spreads > 0])) if spreads.any() else 0


def rescale(signals: Signals, scales: Mapping[str, float]) -> None:
    """Multiply loaded channels, in place."""
    if names := [name for name in signals.ch_names if name in scales]:
        signals.apply_function(lambda values, ch_name: values * scales[ch_name], names)


def recorded_band(
    signals: Signals, brain: Sequence[str], declared: Declared, log: Log
) -> tuple[float, float]:
    """What the filters of all the brain's channels pass. Other channels' say nothing of that."""
    if not (bands := {name: declared.bands[name] for name in brain if name in declared.bands}):
        return signals.info["highpass"], signals.info["lowpass"]
    band = max(low for low, _ in bands.values()), min(high for _, high in bands.values())
    if narrow := [
        name
        for name, own in bands.items()
        if own[1] == band[1] < max(high for _, high in bands.values())
    ]:
        log.warn(
            f"By their filters or their rate, {listed(narrow)} reach only {band[1]:g} Hz, which is "
            "less than the other electrodes do."
        )
    return band
