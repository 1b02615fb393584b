"""Recipes: which filters, features, selectors and classifiers a calibration uses."""

import dataclasses
import difflib
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec

from online_bci.classifiers.table import AnyClassifier
from online_bci.dsp.filter_design import AnyStage
from online_bci.errors import BCIError
from online_bci.features.family import Family
from online_bci.features.table import AnyFamily
from online_bci.limits import MAX_CHANNELS, MAX_RECIPE_BYTES
from online_bci.model.model import Overlap, WindowSeconds
from online_bci.paradigms.imagery import IMAGERY
from online_bci.paradigms.paradigm import Paradigm
from online_bci.selection.table import SELECTORS
from online_bci.text import listing, read_text
from online_bci.training.estimator import Estimator, Unchanged
from online_bci.training.spatial.table import AnyStep

_FOLDER = Path(__file__).with_name("recipes")
_FEW = msgspec.Meta(max_length=16)
# They stand in while a recipe for an estimator is checked, as that needs neither of its own.
_ANY_PARTS = {"features": [{"family": "slow"}], "members": [{"classifier": {"classifier": "lda"}}]}

RecipeSource = str | os.PathLike[str] | Mapping[str, Any]


class MemberRecipe(msgspec.Struct, forbid_unknown_fields=True, frozen=True):
    """One classifier, fed by the named families (by default all) through the selectors in turn.

    It is fitted `copies` times, each with its own seed, and only for up to `most_channels`.
    """

    classifier: AnyClassifier
    features: list[str] = []
    selectors: Annotated[list[dict[str, Any]], _FEW] = []
    copies: Annotated[int, msgspec.Meta(ge=1, le=16)] = 1
    most_channels: Annotated[int, msgspec.Meta(ge=1)] = MAX_CHANNELS


class Recipe(msgspec.Struct, forbid_unknown_fields=True, frozen=True, kw_only=True):
    """A checked recipe. `combine` is explained in docs/reference/recipes.md."""

    name: str = "custom"
    description: str = ""
    window: WindowSeconds = 1.0
    overlap: Overlap = 0.5
    false_commands: Annotated[float, msgspec.Meta(gt=0, le=600)] = 1.0
    smoothing: Annotated[float, msgspec.Meta(ge=0.01, le=60)] = 1.5
    hold_off: Annotated[float, msgspec.Meta(ge=0, le=60)] = 1.0
    mains: Annotated[float, msgspec.Meta(ge=10, le=1000)] | None = None
    adapt: bool = False
    combine: Literal["mean", "vote", "auto"] = "mean"
    spatial: Annotated[list[AnyStep], _FEW] = []
    filters: Annotated[list[AnyStage], _FEW] = []
    features: Annotated[list[AnyFamily], msgspec.Meta(min_length=1, max_length=64)]
    members: Annotated[list[MemberRecipe], msgspec.Meta(min_length=1, max_length=16)]

    def for_channels(self, count: int) -> "Recipe":
        """Without the members that aren't for so many channels, and the families only they read."""
        members = [member for member in self.members if count <= member.most_channels]
        if not members:
            raise BCIError(
                f"No member of the recipe takes {count} channels. Raise `most_channels`."
            )
        features = [
            family
            for family in self.features
            if any(family_name(family) in m.features or not m.features for m in members)
        ]
        return msgspec.structs.replace(self, members=members, features=features)

    def for_targets(self, frequencies: Sequence[float]) -> "Recipe":
        """With these frequencies, one for each class but rest, in the families that take them."""
        features = [
            msgspec.structs.replace(family, frequencies=tuple(frequencies))
            if frequencies and hasattr(family, "frequencies")
            else family
            for family in self.features
        ]
        return msgspec.structs.replace(self, features=features)

    def with_estimator(self, estimator: Estimator) -> "Recipe":
        """With that in place of its features and members."""
        member = MemberRecipe(Unchanged())  # type: ignore[arg-type]
        parts = {"features": [estimator], "members": [member], "combine": "auto"}
        return msgspec.structs.replace(self, name=estimator.name, description="", **parts)

    @property
    def estimator(self) -> Estimator | None:
        """The user's own, if it has been given one."""
        first: Family = self.features[0]
        return first if isinstance(first, Estimator) else None

    @property
    def frequencies(self) -> tuple[float, ...]:
        """Those that its families hold."""
        return next(filter(None, (getattr(each, "frequencies", ()) for each in self.features)), ())


class RecipeChoice:
    """The arguments of `load_recipe`, checked at once. Without a `source` the recipe is that of
    the paradigm, which only the trials tell. Those are found with the `window`."""

    def __init__(
        self, source: RecipeSource | None, estimator: Estimator | None, /, **flags: float | None
    ) -> None:
        self._source, self._estimator, self._flags = source, estimator, flags
        self.window = self.for_paradigm(IMAGERY).window  # every paradigm's recipe has the same

    def for_paradigm(self, paradigm: Paradigm) -> Recipe:
        """The recipe for trials of that paradigm."""
        source = paradigm.recipe if self._source is None else self._source
        return load_recipe(source, self._estimator, **self._flags)


def family_name(family: Family) -> str:
    """What a recipe calls the family."""
    return str(family.__struct_config__.tag)


def built_in_recipes() -> list[str]:
    """The names that `--recipe` knows."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_recipe(
    source: RecipeSource, estimator: Estimator | None = None, /, **flags: float | None
) -> Recipe:
    """Check a built-in recipe, a TOML file or a mapping. The `flags` that are set win over it."""
    if hasattr(source, "fit"):
        raise BCIError("A recipe is a name, a file or a mapping. Give a classifier as `estimator`.")
    fields = dict(source) if isinstance(source, Mapping) else _read(source)
    fields |= _ANY_PARTS if estimator else {}
    where = "The recipe" if isinstance(source, Mapping) else f"The recipe {os.fspath(source)}"
    try:
        recipe = msgspec.convert(fields, Recipe)
        _check_members(recipe)
    except msgspec.ValidationError as error:
        raise BCIError(f"{where} is not valid: {_explained(error)}") from None
    given = {key: float(value) for key, value in flags.items() if value is not None}
    for key, value in given.items():
        try:
            recipe = msgspec.convert(fields := fields | {key: value}, Recipe)
        except msgspec.ValidationError as error:
            bound = re.sub(r".*`float[^`]*` | - at .*", "", str(error))
            flag = key.replace("_", "-")
            raise BCIError(f"--{flag} is {value:g}, and must be {bound}.") from None
    return recipe.with_estimator(estimator) if estimator else recipe


def make_selector(settings: Mapping[str, Any], seed: int) -> Any:
    """The estimator that an entry of `selectors` describes."""
    name = settings.get("selector")
    if not isinstance(name, str) or name not in SELECTORS:
        raise msgspec.ValidationError(f"`selector` must be one of {listing(SELECTORS)}")
    keys = {field.name for field in dataclasses.fields(SELECTORS[name])}
    if unknown := settings.keys() - keys - {"selector"}:
        raise msgspec.ValidationError(f"Object contains unknown field `{min(unknown)}`")
    return msgspec.convert({"seed": seed, **settings}, SELECTORS[name])


def _read(source: str | os.PathLike[str]) -> dict[str, Any]:
    built_in = str(source).casefold() in built_in_recipes()
    path = _FOLDER / f"{str(source).casefold()}.toml" if built_in else Path(source)
    if not path.is_file():
        raise BCIError(
            f"There is no recipe {path}. Give a TOML file or one of {listing(built_in_recipes())}."
        )
    try:
        return {"name": path.stem} | tomllib.loads(read_text(path, MAX_RECIPE_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise BCIError(
            f"The recipe {path} is not valid TOML: {error}. Text needs straight quotes, and "
            "numbers a decimal point."
        ) from None


def _check_members(recipe: Recipe) -> None:
    families = list(dict.fromkeys(map(family_name, recipe.features)))
    for index, member in enumerate(recipe.members):
        if unknown := [name for name in member.features if name not in families]:
            raise msgspec.ValidationError(
                f"`{unknown[0]}` is none of the recipe's families ({listing(families)}) "
                f"- at `$.members[{index}].features`"
            )
        for number, settings in enumerate(member.selectors):
            try:
                make_selector(settings, seed=0)
            except msgspec.ValidationError as error:
                problem, _, key = str(error).partition(" - at `$")
                place = f"$.members[{index}].selectors[{number}]{key.removesuffix('`')}"
                raise msgspec.ValidationError(f"{problem} - at `{place}`") from None


def _explained(error: msgspec.ValidationError) -> str:
    """msgspec's message in TOML's words, with the nearest known word where one is misspelt."""
    problem, _, place = str(error).partition(" - at `$.")
    place = place.removesuffix("`")
    problem = problem.replace("Object contains unknown field", "Unknown key")
    problem = problem.replace("Object missing required field", "Missing key")
    message = f"{problem} at {place}." if place else f"{problem}."
    if wrong := re.search(r"(?:Unknown key|Invalid (?:enum )?value) [`'](.*)[`']", problem):
        words = set(re.findall(r'"([a-z][\w-]*)"', _vocabulary())) | SELECTORS.keys()
        if near := difflib.get_close_matches(wrong[1].casefold(), words - {wrong[1]}, 1, 0.7):
            return f"{message} Did you mean `{near[0]}`?"
    return f"{message} The keys and their values are listed in docs/reference/recipes.md."


def _vocabulary() -> str:
    """A text that quotes every key and name which a recipe may hold."""
    keys = [field.name for kind in SELECTORS.values() for field in dataclasses.fields(kind)]
    return msgspec.json.encode([msgspec.json.schema(Recipe), keys]).decode()
