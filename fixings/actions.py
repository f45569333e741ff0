from audit.actions import register

INPUT_RECEIVED = register("input.received", "Input received")
INPUT_LATE = register("input.late", "Input received after its run")
INPUT_REFUSED = register("input.refused", "Dropped file refused", confidential=True)
REFUSAL_SEEN = register("input.refusal-seen", "Refused file dealt with")
SECRET_COMMITTED = register("secret.committed", "Snapshot secret committed")
SECRET_DRAWN_LATE = register("secret.drawn-at-run", "Snapshot secret drawn at the run")
RUN_CALCULATED = register("run.calculated", "Fixing calculated")
VALUE_HELD = register("value.held", "Value held by a check", confidential=True)
HOLD_PROPOSED = register("hold.proposed", "Outcome of a hold proposed", confidential=True)
HOLD_SIGNED_OFF = register("hold.signed-off", "Outcome of a hold signed off", confidential=True)
HOLD_DECLINED = register("hold.declined", "Proposal for a hold declined", confidential=True)
VALUES_PUBLISHED = register("values.published", "Values published")
