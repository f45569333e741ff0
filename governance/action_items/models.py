from django.db import models

from governance.models import Case


class ActionItem(Case):
    """Its owner is the case's assignee, and its parent is the meeting, error or audit that raised it."""

    detail = models.TextField(blank=True)
    outcome = models.TextField(blank=True)
