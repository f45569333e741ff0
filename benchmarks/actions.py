from audit.actions import register

FAMILY_CREATED = register("family.created", "Family created")
BENCHMARK_CREATED = register("benchmark.created", "Benchmark created")
BENCHMARK_RESCHEDULED = register("benchmark.rescheduled", "Start of the schedule moved")
LAST_DAY_SET = register("benchmark.last-day-set", "Last publication day set")
VERSION_DRAFTED = register("version.drafted", "Draft methodology version saved")
VERSION_APPROVED = register("version.approved", "Methodology version approved")
CALENDAR_CHANGED = register("calendar.changed", "Calendar changed")
INTERRUPTION_ORDERED = register("benchmark.interrupted", "Publication delayed, suspended or resumed")
NOTICE_ISSUED = register("notice.issued", "Notice issued")
