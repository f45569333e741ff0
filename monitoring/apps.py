from importlib import import_module

from django.apps import AppConfig
from django.conf import settings
from django.db.models.signals import post_save


class MonitoringConfig(AppConfig):
    name = "monitoring"

    def ready(self) -> None:
        events = import_module("monitoring.events")
        import_module("governance.inbox").OPEN_ALERTS.append(import_module("monitoring.alerts").for_inboxes)
        post_save.connect(events.log_entry, "audit.LogEntry")
        if settings.IS_SERVICE:
            events.log_what_python_would_print()
            import_module("celery.signals").setup_logging.connect(events.keep_our_logging)
