"""What a new benchmark has to meet. It is asked again at the last vote, as the world may have moved on."""

from datetime import datetime

from django.db.models import Q
from pydantic import ValidationError

from benchmarks.catalogue import BenchmarkDefinition, Methodology, reference_families
from benchmarks.loading import require_sound_underlyings
from benchmarks.models import Benchmark, Family, MethodologyVersion
from benchmarks.rulebook import Rulebook
from benchmarks.versions import last_version
from calculations.engines import ENGINES
from calculations.errors import Refusal, required
from governance.launches.models import Launch

_KEY = "has up to 60 lower-case letters, digits, hyphens, underscores and full stops, and starts with a letter or digit"
_FAULTS = {
    "key": f"A key {_KEY}.",
    "name": "A name has from 1 to 120 characters.",
    "currency": "A currency is three capital letters, such as CHF.",
}


def definition_of(case: Launch) -> BenchmarkDefinition:
    return _named(key=case.key, name=case.title, currency=case.currency, economic_reality=case.economic_reality)


def _named(**given: str) -> BenchmarkDefinition:
    try:
        return BenchmarkDefinition.model_validate(given)
    except ValidationError as error:
        raise Refusal("\n".join(_FAULTS[str(fault["loc"][0])] for fault in error.errors())) from None


def require_sound_definition(case: Launch, at: datetime) -> None:
    definition_of(case)
    required(case.economic_reality, "the economic reality that it measures")
    required(case.method, "the methodology in words")
    required(case.rationale, "the case for it")
    if case.engine not in ENGINES:
        raise Refusal("Choose how it is calculated.")
    if Benchmark.objects.filter(Q(key=case.key) | Q(name=case.title)).exists():
        raise Refusal("There is already a benchmark with that key or name. Neither is used twice.")
    # The catalogue can be loaded later, and `fixbook calc` reads these keys as its own.
    catalogue = reference_families()
    if any(case.key == each.key for family in catalogue for each in family.benchmarks):
        raise Refusal(f"{case.key} is a key of the catalogue. Choose another.")
    if bool(case.family) == bool(case.new_family_key or case.new_family_name):
        raise Refusal("Either choose a family, or give the key and name of a new one.")
    if case.family is None:
        _named(key=case.new_family_key, name=case.new_family_name)
        taken = Family.objects.filter(Q(key=case.new_family_key) | Q(name=case.new_family_name)).exists()
        if taken or any(case.new_family_key == family.key for family in catalogue):
            raise Refusal("There is already a family with that key or name, here or in the catalogue.")
    if case.first_day <= at.date():
        raise Refusal(f"The first publication day, {case.first_day}, must be after today. Its proposer can move it.")
    if case.family and (last := last_version(case.family)) and case.first_day < last.effective_from:
        raise Refusal(
            f"Version {last.number} of the family takes effect on {last.effective_from}, without this benchmark. "
            "The first publication day cannot be before that. Its proposer can move it."
        )


def require_sound_parameters(case: Launch, methodology: Methodology) -> None:
    parameters, rulebook = methodology.parameters, Rulebook()
    require_sound_underlyings(MethodologyVersion(rules={case.key: methodology.rules()}))
    if parameters.underlying_key:
        underlying = rulebook.benchmark(parameters.underlying_key)
        if underlying.last_day:
            raise Refusal(f"{underlying} cannot be its underlying: its last publication day is {underlying.last_day}.")
        offered = rulebook.nearest_methodology(underlying, case.first_day).parameters.tenors
        if lacking := [tenor for tenor in parameters.tenors if tenor not in offered]:
            raise Refusal(f"{underlying} does not publish {', '.join(lacking)}, so that could never be calculated.")


def require_ready(case: Launch, at: datetime) -> Methodology:
    require_sound_definition(case, at)
    if (methodology := case.methodology) is None:
        raise Refusal("Set the parameters first.")
    require_sound_parameters(case, methodology)
    parameters, rulebook = methodology.parameters, Rulebook()
    rulebook.calendar(parameters.calendar).require_business_day(case.first_day)
    if parameters.timetable(case.first_day).window_start <= at:
        raise Refusal(f"In {parameters.timezone}, the window of {case.first_day} has opened. Choose a later day.")
    key = parameters.underlying_key
    if key and rulebook.version_on(rulebook.benchmark(key), case.first_day) is None:
        raise Refusal(f"Its underlying, {rulebook.benchmark(key)}, is not yet published on {case.first_day}.")
    return methodology
