from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.module_loading import autodiscover_modules


class AuditConfig(AppConfig):
    name = "audit"

    def ready(self) -> None:
        from audit.triggers import install_triggers

        autodiscover_modules("actions")
        post_migrate.connect(install_triggers, sender=self)
