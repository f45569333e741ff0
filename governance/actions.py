from audit.actions import register

ACCOUNT_CREATED = register("account.created", "Account created")
ROLE_GRANTED = register("role.granted", "Role granted")
