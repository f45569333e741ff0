from audit.actions import register

FAMILY_CREATED = register("family.created", "Family created")
BENCHMARK_CREATED = register("benchmark.created", "Benchmark created")
BENCHMARK_RESCHEDULED = register("benchmark.rescheduled", "Start of the schedule moved")
VERSION_APPROVED = register("version.approved", "Methodology version approved")
NOTICE_ISSUED = register("notice.issued", "Notice issued")
