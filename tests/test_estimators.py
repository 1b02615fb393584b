import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

from online_bci import BCIError, estimators
from online_bci.estimators import Features, RecipeClassifier, ScatterRatio
from online_bci.selection.table import SELECTORS
from online_bci.simulation.run import simulate_recording


@pytest.fixture(scope="module")
def trials():
    (run,) = simulate_recording(channels=8, rate=125, minutes=5, difficulty=0.2).segments
    cues = [event for event in run.events if event.name.startswith("cue/")]
    signals = [run.signal[:, round(cue.onset * 125) :][:, :375] for cue in cues]
    return np.array(signals), np.array([cue.name for cue in cues])


@pytest.mark.parametrize("recipe", ["auto", "sobhani"])
def test_a_recipe_cross_validates(trials, recipe):
    scores = cross_val_score(RecipeClassifier(recipe, rate=125), *trials, cv=3, scoring="roc_auc")
    assert scores.mean() > 0.85


@pytest.mark.parametrize("family", ["tangent", {"family": "band-power", "log": True}])
def test_features_and_selectors_go_in_a_pipeline(trials, family):
    steps = make_pipeline(Features(family, rate=125), ScatterRatio(), LinearDiscriminantAnalysis())
    search = GridSearchCV(steps, {"scatterratio__keep": [2, 4]}, cv=3).fit(*trials)
    assert search.best_score_ > 0.8
    names = search.best_estimator_[:-1].get_feature_names_out()
    assert len(names) == search.best_params_["scatterratio__keep"]
    assert all("Ch" in name and "Hz" in name for name in names)


def test_every_selector_is_offered():
    assert {selector.__name__ for selector in SELECTORS.values()} < set(estimators.__all__)


def test_mistakes_are_named(trials):
    signals, labels = trials
    with pytest.raises(NotFittedError):
        RecipeClassifier(rate=125).predict(signals)
    with pytest.raises(BCIError, match="rate=250"):
        RecipeClassifier().fit(signals, labels)
    with pytest.raises(BCIError, match="shorter `window`"):
        Features(rate=1000).fit(signals, labels)
