from django.db import models

from governance.models import Case


class Disruption(Case):
    """Its `due_on` is the day from which it counts as sustained."""

    benchmark_keys = models.JSONField(help_text="Those affected, without what is calculated from them.")
    description = models.TextField()
    suspended_keys = models.JSONField(default=list, help_text="Those that it has suspended and not yet resumed.")
    plan = models.TextField(blank=True)
