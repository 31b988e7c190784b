"""Fits, and the results that hold them, survive pickle and deepcopy. The tables are synthetic."""

import copy
import pickle

import pytest

import matdb
from fitting.comparisons.against_tests import life_error
from fitting.comparisons.mean_stress_rules import compare_rules
from fitting.comparisons.models import compare, side_by_side
from fitting.core.recipe import Recipe
from fitting.fits.allowables import DESIGN_LEVEL, allowables
from fitting.fits.json_format import from_document, to_document
from fitting.fits.predict_relation import answer
from matdb.results.fit import core_of
from tests.support import synthetic_line


def unpickled(thing):
    return pickle.loads(pickle.dumps(thing))


def new_fit(model="walker", **options):
    return core_of(matdb.fit(synthetic_line(1, (-1, 0.1)), model, resamples=200, **options))


FITS = {
    "new": new_fit,
    "weibull": lambda: new_fit(distribution="weibull"),
    "some rows": lambda: new_fit("basquin", where="stress_ratio == -1", ultimate="390 MPa"),
    "converted": lambda: new_fit(fix={"sigma_f": "1600 MPa"}).in_unit("kPa", 1000.0),
    "loaded": lambda: from_document(to_document(new_fit())),
    "automatic": lambda: new_fit("auto"),
}


@pytest.mark.parametrize("made", FITS)
def test_a_copy_gives_the_same_numbers_before_and_after_its_bounds_are_built(made):
    fit = FITS[made]()
    early = unpickled(fit)
    document, rows = to_document(fit), list(allowables(fit, [1e5], [-1]).rows())
    for other in (early, copy.deepcopy(fit)):
        assert other.curve.distribution is fit.curve.distribution
        assert to_document(other) == document
        assert list(allowables(other, [1e5], [-1]).rows()) == rows


def test_points_and_answers():
    points = allowables(new_fit(), [1e5], [-1])
    assert list(unpickled(points).rows()) == list(points.rows())
    cyclic = core_of(matdb.load_fit("dowling-7075-t6511-cyclic"))
    found = answer(cyclic, cyclic.curve, {"strain_amplitude": 0.01}, 0.95)
    assert unpickled(found).found == found.found


def test_comparisons():
    fit = new_fit()
    error = life_error(fit, fit.specimens)
    assert unpickled(error).statistics() == error.statistics()

    rules = compare_rules(fit.specimens, fit.recipe)
    assert unpickled(rules).notes() == rules.notes() != []
    assert unpickled(rules).results[0].stress_deviation == rules.results[0].stress_deviation

    models = compare(fit.specimens, Recipe("auto", resamples=200))
    other = unpickled(models)
    assert other.refused == models.refused != {}
    assert [each.aic for each in other.candidates] == [each.aic for each in models.candidates]
    assert other.chosen.cross_validation == models.chosen.cross_validation

    simplest = type(models)([models.chosen], {}, models.recipe)
    grid = side_by_side(simplest, [1e5], -1, DESIGN_LEVEL)
    assert list(unpickled(grid).outcomes[0].rows()) == list(grid.outcomes[0].rows())
