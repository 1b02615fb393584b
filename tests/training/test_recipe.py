import pytest

from online_bci import BCIError
from online_bci.training.recipe import load_recipe

CLEAN = """\
# Für µ-Rhythmen
overlap = 0.75
filters = [{ filter = "iir", low = 8, high = 30 }]

[[features]]
family = "csp"

[[members]]
selectors = [{ selector = "scatter", keep = 3 }]
classifier = { classifier = "lda" }
"""


@pytest.fixture
def load(tmp_path):
    def load_text(text, encoding="utf-8", **flags):
        (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
        return load_recipe(tmp_path / "mine.toml", **flags)

    return load_text


def test_a_flag_wins_over_the_recipe_and_that_over_the_default(load):
    recipe = load(CLEAN, window=None)
    assert (recipe.name, recipe.window, recipe.overlap) == ("mine", 1, 0.75)
    assert load(CLEAN, overlap=0).overlap == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(load, encoding, ending):
    assert load(CLEAN.replace("\n", ending), encoding) == load(CLEAN)


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("overlap", "Overlap", "Unknown key `Overlap`. Did you mean `overlap`"),
        ("0.75", "0,75", "not valid TOML.*line 2.*decimal point"),
        ("0.75", "nan", "at overlap"),
        ("# Für", "Für", "not valid TOML.*line 1"),
        ('"csp"', '"CSP"', r"features\[0\].family. Did you mean `csp`"),
        ("low = 8", "low = 80", r"`low` must be below `high` at filters\[0\]"),
        ("keep = 3", "keep = -3", r"members\[0\].selectors\[0\].keep"),
        ("keep", "kep", r"members\[0\].selectors\[0\]. Did you mean `keep`"),
        ('"scatter"', '"best"', "`selector` must be one of"),
        ("selectors =", 'features = ["ar"]\nselectors =', "`ar` is none of the recipe's families"),
        ('classifier = { classifier = "lda" }', "", "Missing key `classifier`"),
        pytest.param("# Für", "#" + " " * 2**20, "too large", id="oversized"),
    ],
)
def test_an_error_names_the_key(load, old, new, message):
    with pytest.raises(BCIError, match=message):
        load(CLEAN.replace(old, new))


def test_an_unknown_name_lists_the_recipes():
    with pytest.raises(BCIError, match="auto, hajipour"):
        load_recipe("best")


def test_a_member_for_few_channels_takes_its_family_with_it():
    few, many = (load_recipe("auto").for_channels(count) for count in (8, 64))
    assert len(few.members) == len(few.features) == 3
    assert [family.title for family in many.features] == ["filter-bank covariance", "slow signal"]
