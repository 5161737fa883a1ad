"""The three-way ANOVA of the sensitivity analysis, with Scheffé's comparisons."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from msgspec.structs import asdict
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.regression.linear_model import RegressionResults
from statsmodels.stats.anova import anova_lm

from chronnect.tmcn.compute.intervals import MEASURES
from chronnect.tmcn.compute.records import AnovaRow, CellRow, ScheffeRow

_FACTORS = ("window", "threshold", "subject")


def anova(rows: Sequence[CellRow]) -> tuple[list[AnovaRow], list[ScheffeRow]]:
    """Each factor's test, and its levels' comparisons. Cells without an interval are left out."""
    cells = pd.DataFrame(list(map(asdict, rows)), columns=[*_FACTORS, *MEASURES]).dropna()
    factors = [name for name in _FACTORS if cells[name].nunique() > 1]
    tests, comparisons = [], list[ScheffeRow]()
    for measure in MEASURES if factors else ():
        model = ols(f"{measure} ~ " + " + ".join(f"C({name})" for name in factors), cells)
        # The factors are confounded if, say, each subject has intervals in a window of their own.
        parameters = model.exog.shape[1]
        if np.linalg.matrix_rank(model.exog) < parameters or len(cells) <= parameters:
            break
        if (fitted := model.fit()).ssr < 1e-20:
            continue
        table = anova_lm(fitted, typ=2)
        for factor in factors:
            df, f, p = table.loc[f"C({factor})", ["df", "F", "PR(>F)"]]
            sizes = len(cells), cells.subject.nunique()
            tests.append(AnovaRow(measure, factor, int(df), int(fitted.df_resid), f, p, *sizes))
            if factor != "subject":
                comparisons += _scheffe(fitted, measure, factor, sorted(cells[factor].unique()))
    return tests, comparisons


def _scheffe(
    fitted: RegressionResults, measure: str, factor: str, levels: list[float]
) -> Iterator[ScheffeRow]:
    columns = [
        index for index, name in enumerate(fitted.params.index) if name.startswith(f"C({factor})")
    ]
    effects = np.vstack([np.zeros(len(fitted.params)), np.eye(len(fitted.params))[columns]])
    for (a, first), (b, second) in combinations(zip(levels, effects, strict=True), 2):
        test = fitted.t_test(first - second)
        p = stats.f.sf(test.tvalue.item() ** 2 / len(columns), len(columns), fitted.df_resid)
        yield ScheffeRow(measure, factor, a, b, test.effect.item(), p)
