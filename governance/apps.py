from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class GovernanceConfig(AppConfig):
    name = "governance"

    def ready(self) -> None:
        # Declaring a workflow registers it, with its log actions and chores.
        autodiscover_modules("services")
