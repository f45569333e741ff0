from audit.actions import register

DEMO_STARTED = register("demo.started", "Installation marked as a demonstration")
