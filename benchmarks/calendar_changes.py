from datetime import date, datetime, timedelta

from audit import log
from benchmarks import actions
from benchmarks.models import CalendarChange, Notice
from benchmarks.notices import issue_notice
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from people.models import User

LEAST_NOTICE = timedelta(hours=2)


def change_calendar(name: str, day: date, closed: bool, reason: str, by: User, at: datetime) -> CalendarChange:
    """Closes or opens a day for every benchmark on the calendar, with a notice. The caller has checked who may."""
    with log.changing():
        rulebook = Rulebook()
        if rulebook.calendar(name).is_business_day(day) != closed:
            raise Refusal(f"{day} is already {'closed' if closed else 'open'} in the {name} calendar.")
        if day < at.date():
            raise Refusal("A calendar cannot be changed for the past.")
        affected = []
        for benchmark in rulebook.benchmarks.values():
            version = rulebook.version_on(benchmark, day)
            parameters = version and rulebook.methodology(benchmark, version).parameters
            if parameters and parameters.calendar == name and not benchmark.has_ceased_by(day):
                opens = parameters.timetable(day).window_start
                if opens - at < LEAST_NOTICE:
                    raise Refusal(
                        f"That takes two hours' notice, and the window of {benchmark} opens at "
                        f"{opens.astimezone(parameters.zone):%F %T %Z}. An operator can record a market disruption."
                    )
                affected.append(benchmark.name)
        change = CalendarChange.objects.create(calendar=name, day=day, closed=closed, reason=reason)
        log.record(actions.CALENDAR_CHANGED, change, by, at, reason)
        text = f"{reason}\nThere will be {'no' if closed else 'a'} fixing of: {', '.join(affected) or 'no benchmark'}."
        issue_notice(Notice.Kind.CALENDAR, None, str(change), text, by, at)
    return change
