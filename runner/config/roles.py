"""Which data fills each role: the config's own, a profile's, a flag's, or a fallback."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...datasets import Source
from ..errors import ConfigError
from .document import Node
from .model import Config, DataEntry, Profile
from .options import Options
from .validation import spell, validate


@dataclass(frozen=True)
class Casting:
    """Data in a role. `entries` hold its settings, each beating those before it."""

    role: str
    source: Source
    entries: tuple[DataEntry, ...]
    positive: list[float] | None
    stand_in: bool
    original: Source | None = None
    """What a flag replaced, which the new file may yet prove to be a copy of."""

    @classmethod
    def of(cls, entry: DataEntry, folder: Path) -> "Casting":
        return cls(role_of(entry), _source(entry, folder), (entry,), entry.positive, entry.stand_in)

    def understudy(self, entry: DataEntry, folder: Path) -> "Casting":
        """Other data in this role, under this role's settings and then its own."""
        source = _source(entry, folder)
        if "normalize" not in entry.model_fields_set:
            source = source.model_copy(update={"normalize": self.source.normalize})
        other_data = self.stand_in or not entry.name or entry.name != self.source.name
        stand_in = entry.stand_in if "stand_in" in entry.model_fields_set else other_data
        return Casting(self.role, source, (*self.entries, entry), entry.positive, stand_in)


def role_of(entry: DataEntry) -> str:
    return entry.role or entry.label


def replacements(flags: Sequence[str]) -> dict[str, str]:
    """The --dataset flags of the form OLD=NEW."""
    pairs = [flag.partition("=") for flag in flags if _is_pair(flag)]
    return {old: new for old, _, new in pairs}


def cast(config: Config, profile: Profile, folder: Path, options: Options) -> list[Casting]:
    own = [Casting.of(entry, folder) for entry in config.dataset]
    by_flag = replacements(options.dataset)
    castings = []
    for casting in own:
        key = _pick(profile.replace, casting)
        replacement = None if key is None else profile.replace[key]
        if (new := _pick(by_flag, casting)) is not None:
            # A profile's settings for the role's own data are meant for a copy of it too.
            if replacement and replacement.name and replacement.name == casting.source.name:
                casting = replace(casting, entries=(*casting.entries, replacement))
            casting = _flagged(casting, by_flag[new])
        elif replacement:
            casting = casting.understudy(replacement, folder)
        elif key is not None:
            continue
        castings.append(casting)
    if bare := [flag for flag in options.dataset if not _is_pair(flag)]:
        kept = [casting for casting in castings if _pick(by_flag, casting)]
        castings = [*kept, *(_instead(own, text, config, alone=len(bare) == 1) for text in bare)]
    if not castings:
        raise config.node.error("the config needs the key 'dataset'")
    roles = [casting.role.lower() for casting in castings]
    for index, casting in enumerate(castings):
        if casting.role.lower() in roles[:index]:
            cause = f"two data sets are called {casting.role!r}; give one a role of its own"
            raise casting.entries[-1].node.error(cause)
    only = {name.lower() for name in options.only}
    return [casting for casting in castings if not only or only & set(_names(casting))]


def _is_pair(flag: str) -> bool:
    return "=" in flag and not Path(flag).exists()


def _names(casting: Casting) -> Iterator[str]:
    yield casting.role.lower()
    yield casting.entries[0].label.lower()


def _pick(by_name: dict, casting: Casting) -> str | None:
    return next((key for name in _names(casting) if (key := spell(name, by_name)) in by_name), None)


def _entry(text: str) -> DataEntry:
    if not text:
        raise ConfigError("--dataset needs a name or a path")
    return validate(DataEntry, Node(text, "--dataset"))


def _flagged(casting: Casting, text: str) -> Casting:
    """A flag names data and nothing else, so every other setting stays."""
    entry = _entry(text)
    if entry.name and entry.name == casting.source.name:
        return replace(casting, entries=(*casting.entries, entry))
    return replace(
        casting.understudy(entry, Path()),
        positive=casting.positive,
        stand_in=casting.stand_in or entry.label.lower() not in _names(casting),
        original=None if casting.stand_in else casting.source,
    )


def _instead(own: list[Casting], text: str, config: Config, alone: bool) -> Casting:
    """The data of a bare --dataset, which takes the place of all the config's."""
    entry = _entry(text)
    if namesake := next((each for each in own if entry.label.lower() in _names(each)), None):
        return _flagged(namesake, text)
    if len(own) == 1:
        items = (*config.figures, *config.tables, *config.claims)
        if alone and any(item.references().roles for item in items):
            return _flagged(own[0], text)
        return replace(_flagged(own[0], text), role=entry.label, stand_in=False)
    # Where every data set has a problem of its own, the top level's is not meant to be run.
    if own and all(each.entries[0].problem for each in own):
        return replace(own[0].understudy(entry, Path()), role=entry.label, stand_in=False)
    return Casting.of(entry, Path())


def _source(entry: DataEntry, folder: Path) -> Source:
    values = {key: getattr(entry, key) for key in Source.model_fields}
    if entry.path:
        values["path"] = folder / Path(entry.path).expanduser()
    return Source(**values)
