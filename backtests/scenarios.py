"""Turns a question into the sets of rules that it runs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

from backtests import variations
from backtests.plans import Rules, Scenario
from backtests.questions import MOST_SWEPT, Question
from benchmarks.catalogue import FamilyDefinition, find_family
from calculations.calendars import Calendar
from calculations.errors import Refusal
from calculations.rows import Rows

IN_FORCE = "in-force"


@dataclass(frozen=True)
class Shelf:
    """The rules to choose from: the catalogue's, or an installation's."""

    name: Callable[[str], str]
    family: Callable[[str], str]
    approved: Callable[[str], Sequence[Rules]]  # oldest first
    drafts: Callable[[str], Sequence[Rules]] = lambda _: ()
    calendars: dict[str, Calendar] = field(default_factory=dict)


def catalogue_shelf(own: FamilyDefinition) -> Shelf:
    def family_of(key: str) -> FamilyDefinition:
        return own if any(each.key == key for each in own.benchmarks) else find_family(key)[0]

    def approved(key: str) -> list[Rules]:
        covering = [each for each in family_of(key).versions if key in each.methodologies]
        return [Rules(each.number, each.effective_from, each.methodologies[key].rules()) for each in covering]

    def name(key: str) -> str:
        return next(each.name for each in family_of(key).benchmarks if each.key == key)

    return Shelf(name, lambda key: family_of(key).key, approved)


def scenarios_of(question: Question, shelf: Shelf, follows: Callable[[Rules], bool]) -> tuple[Scenario, ...]:
    """The one asked for comes first. `follows` says whose underlying is back-tested too, and not taken as given."""
    if question.rules:
        sides = zip((question.version, question.against), question.rules, strict=True)
        return tuple(_scenario(name, question.keys, partial(_given, name, rules), follows) for name, rules in sides)
    main = _in_period(_of_version(question.key, question.version, shelf, follows), question)
    if question.settings:
        main = _with(main, question.settings, f"{main.label}, with {', '.join(question.settings)}")
    if question.sweep:
        return main, *(_with(main, [f"{swept(question)}={text}"], text) for text in _sweep_values(question))
    if question.draws:
        if not main.rules_on(question.key, question.first).methodology.engine.draws_snapshots:
            raise Refusal(f"Robustness is for a waterfall, and {question.key} draws no snapshots.")
        return main, *(replace(main, label=f"draw {draw}", draw=draw) for draw in range(1, question.draws + 1))
    if question.against and not question.is_against_series:
        return main, _of_version(question.key, question.against, shelf, follows)
    return (main,)


def leaving_out(main: Scenario, rows: Rows) -> list[Scenario]:
    """One for each venue and each dealer among the rows."""
    quoters = [(kind, name) for kind in ("venue", "dealer") for name in rows[kind].present() if name]
    return [replace(main, label=f"without {kind} {name}", without={kind: name}) for kind, name in quoters]


def label_of(version: str) -> str:
    if version in ("", IN_FORCE):
        return "the version in force"
    return f"draft {version}" if version.startswith("CHG-") else f"version {version}"


def swept(question: Question) -> str:
    return ".".join(variations.split(question.sweep)[0])


def _sweep_values(question: Question) -> list[str]:
    texts = list(dict.fromkeys(filter(None, map(str.strip, variations.split(question.sweep)[1].split(",")))))
    if not 0 < len(texts) <= MOST_SWEPT:
        raise Refusal(f"A sweep takes 1 to {MOST_SWEPT} values, separated by commas.")
    return texts


def _given(version: str, rules: Mapping[str, dict], key: str) -> tuple[Rules, ...]:
    return (Rules(version, date.min, rules[key]),) if key in rules else ()


def _of_version(key: str, version: str, shelf: Shelf, follows: Callable[[Rules], bool]) -> Scenario:
    def named(key: str) -> list[Rules]:
        return [each for each in (*shelf.approved(key), *shelf.drafts(key)) if each.version == version]

    if version not in ("", IN_FORCE) and not named(key):
        known = ", ".join(each.version for each in (*shelf.approved(key), *shelf.drafts(key)))
        raise Refusal(f"{key} has no version {version} with known rules. It has {known}.")
    if not named(key) and not shelf.approved(key):
        raise Refusal(f"{key} has no approved version.")

    def rules_of(other: str) -> Sequence[Rules]:
        """A version covers one family. An underlying in another keeps its own versions."""
        return (named(other) if shelf.family(other) == shelf.family(key) else ()) or shelf.approved(other)

    return _scenario(version, [key], rules_of, follows)


def _scenario(
    version: str, keys: Iterable[str], rules_of: Callable[[str], Sequence[Rules]], follows: Callable[[Rules], bool]
) -> Scenario:
    ordered: dict[str, tuple[Rules, ...]] = {}
    seen: set[str] = set()

    def add(key: str) -> None:
        if key not in seen and (versions := tuple(rules_of(key))):
            seen.add(key)
            for each in versions:
                if (underlying := each.rules.get("underlying")) and follows(each):
                    add(underlying)
            ordered[key] = versions

    for key in keys:
        add(key)
    return Scenario(label_of(version), ordered)


def _in_period(scenario: Scenario, question: Question) -> Scenario:
    def used(key: str, versions: tuple[Rules, ...]) -> tuple[Rules, ...]:
        first, last = (versions.index(scenario.rules_on(key, day)) for day in (question.first, question.last))
        return versions[first : last + 1]

    return replace(scenario, rules={key: used(key, versions) for key, versions in scenario.rules.items()})


def _with(scenario: Scenario, settings: Sequence[str], label: str) -> Scenario:
    """Each is set on the benchmark itself or, failing that, on the nearest underlying that has such a parameter."""
    known = {key: variations.adjustable(versions[-1].rules) for key, versions in reversed(scenario.rules.items())}
    by_key: dict[str, list[str]] = {}
    for setting in settings:
        name = variations.split(setting)[0][0]
        key = next((key for key in known if name in known[key]), None)
        if key is None:
            raise variations.unknown(name, list(dict.fromkeys(name for names in known.values() for name in names)))
        by_key.setdefault(key, []).append(setting)
    changed = {
        key: tuple(
            Rules(f"{each.version.removesuffix(' varied')} varied", each.since, variations.varied(each.rules, own))
            for each in scenario.rules[key]
        )
        for key, own in by_key.items()
    }
    return replace(scenario, label=label, rules=scenario.rules | changed)
