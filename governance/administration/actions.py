from audit.actions import register

ACCOUNT_CREATED = register("account.created", "Account created")
ACCOUNT_EDITED = register("account.edited", "Account edited")
PASSWORD_SET = register("account.password-set", "Password set by an administrator")
ACCOUNT_DEACTIVATED = register("account.deactivated", "Account deactivated")
ACCOUNT_REACTIVATED = register("account.reactivated", "Account reactivated")
ROLE_GRANTED = register("role.granted", "Role granted")
ROLE_ENDED = register("role.ended", "Role ended")
SEAT_ENDED = register("body.seat-ended", "Appointment ended")
BODY_CHANGED = register("body.changed", "Body's rules changed")
POLICY_SET = register("family.policy-set", "Family's policy set")
SOURCE_CHANGED = register("source.changed", "Source changed")
