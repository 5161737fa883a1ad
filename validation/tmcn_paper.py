"""The neural model of Banerjee et al. (2012), analysed as in its Fig. 4."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from chronnect.simulate import wiring, working_memory
from chronnect.tmcn.compute.evoked import Draws, evoked_test
from chronnect.tmcn.compute.fit import Trials
from chronnect.tmcn.compute.parameters import Repeats
from chronnect.tmcn.compute.records import Interval
from chronnect.tmcn.compute.repeats import Outcome, analyse
from validation.experiments import Experiment, Measures
from validation.tmcn import trials_of

ATTENTIONS, HEADS, NOISES = (
    (0, 0.03, 0.06, 0.09, 0.12, 0.15, 0.3),
    ("sphere", "realistic"),
    (0, 0.1, 1),
)
IS_AFTER = working_memory.TIMES >= 0


def case(attention: float, head: str, noise: float) -> str:
    """The name of one point of the paper's figure."""
    return f"attention {attention:g}, {head}, noise {noise:g}"


def single_trials(trials: Trials, rng: np.random.Generator) -> Outcome:
    """With one window and two components."""
    return analyse(trials, 3.5, 2, Repeats(count=21, alpha=0.01, seed=int(rng.integers(2**31))))


def neural_model(rng: np.random.Generator) -> Measures:
    """For one wiring."""
    return dict(_neural_model(rng))


def _neural_model(rng: np.random.Generator) -> Iterator[tuple[str, bool | float]]:
    weights = wiring.wire(rng)
    control = working_memory.run_model(weights, 0, 60, rng)[0]
    for level in ATTENTIONS:
        task, held = working_memory.run_model(weights, level, 60, rng)
        yield f"attention {level:g}: D1 units active through the delay", float(held.mean())
        for head, noise in product(HEADS, NOISES):
            fields = working_memory.fields(np.concatenate([control, task]), head, noise, rng)
            trials, name = trials_of(fields[..., IS_AFTER]), case(level, head, noise)
            yield from _described(name, single_trials(trials, rng).intervals)
            if level in (0, ATTENTIONS[-1]):
                found = evoked_test(trials, Draws(200, 1), int(rng.integers(2**31))).intervals
                yield from _described(f"{name}, evoked", found)


def _described(name: str, found: Sequence[Interval]) -> Iterator[tuple[str, float]]:
    yield f"{name}: intervals", float(len(found))
    yield from ((f"{name}: first onset", interval.onset) for interval in found[:1])
    new = [interval.onset for interval in found if interval.kind == "recruitment"]
    yield from ((f"{name}: first onset of recruitment", onset) for onset in new[:1])


EXPERIMENTS = {"neural_model": Experiment(neural_model, 1)}
