"""The memory that preparing a long recording takes, beside its own size."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np

from benchmarks.measuring import scratch

CHANNELS, SFREQ = 64, 1000
# One of the two jobs. It prints its peak memory after the imports and after the work, in kB, and
# the seconds between.
_PREPARE = """
import sys, time
from pathlib import Path
import mne.preprocessing.ica, scipy.signal, sklearn.decomposition, sklearn.neighbors
from chronnect.prepare.cleaning.storage import clean_recording
from chronnect.prepare.pipeline import prepare_recording
from chronnect.study.preparation import Preparation
from chronnect.study.recordings import Recording

def peak():
    return Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]

clean = dict(montage="biosemi64", bads=["C3"], noisy=2, interpolate=True, notch=50,
             bandpass=[0.1, 45], reference="average", ica=True, resample=250)
settings = Preparation(clean=clean, epochs=dict(window=[-0.3, 0.6], baseline=[None, 0]))
file, before, start = Path(sys.argv[1]), peak(), time.process_time()
cleaned, trials = ((file.with_name(f"{x}.nc"), file.with_name(f"{x}-info.fif")) for x in "ab")
if sys.argv[2] == "cleaning":
    clean_recording(Recording("1", "x", file), settings, 0, *cleaned)
else:
    prepare_recording(Recording("1", "x", file), settings, 0, *trials, cleaned)
print(before, peak(), time.process_time() - start)
"""


def measure() -> Iterator[str]:
    """Every step of cleaning EEG, on six minutes and on an hour. It needs Linux."""
    for minutes in 6, 60:
        with scratch() as folder:
            _write(folder / "x_raw.fif", minutes)
            yield from (_job(job, folder / "x_raw.fif", minutes) for job in ("cleaning", "cutting"))


def _job(job: str, file: Path, minutes: int) -> str:
    printed = subprocess.check_output([sys.executable, "-c", _PREPARE, str(file), job])
    before, after, seconds = map(float, printed.split())
    size, used = CHANNELS * SFREQ * 60 * minutes * 8, 1024 * (after - before)
    return (
        f"{job} {minutes} minutes of {CHANNELS} channels at {SFREQ} Hz: {used / 1e6:.0f} MB beyond "
        f"the imports, {used / size:.2f} times its size (at most 3), {seconds:.1f} s"
    )


def _write(file: Path, minutes: int) -> None:
    rng = np.random.default_rng(0)
    names = mne.channels.make_standard_montage("biosemi64").ch_names
    minute = 1e-6 * rng.normal(size=(CHANNELS, CHANNELS)) @ rng.laplace(size=(CHANNELS, 60 * SFREQ))
    blinks = 2e-4 * np.maximum(0, np.sin(2 * np.arange(60 * SFREQ) / SFREQ)) ** 60
    minute += np.outer([name.startswith(("Fp", "AF")) for name in names], blinks)
    info = mne.create_info(names, SFREQ, "eeg")
    raw = mne.io.RawArray(np.tile(minute, minutes), info, verbose="error")
    raw.set_annotations(mne.Annotations(np.arange(1, 60 * minutes - 1, 1.5), 0, "stimulus"))
    raw.save(file, verbose="error")
