from audit.actions import register

SOURCE_REGISTERED = register("source.registered", "Source registered")
