from django.db import models

from governance.models import Body, Case


class Meeting(Case):
    """Its decisions are the motions taken at it, and its actions are its children."""

    body = models.ForeignKey(Body, models.PROTECT, related_name="meetings")
    starts_at = models.DateTimeField()
    place = models.CharField(max_length=200)
    business = models.TextField("other business", blank=True)
    held_on = models.DateField(null=True)
    present = models.JSONField(default=list, help_text="The ids of the members who attend.")
    guests = models.TextField(blank=True)
    format = models.PositiveSmallIntegerField(default=1)
    proceedings = models.JSONField(default=list, help_text="Pairs of heading and text, fixed when the session ends.")
    minutes = models.TextField("the account of the discussion", blank=True)
    actions_raised = models.TextField(blank=True, help_text="As they stood when the minutes were put.")
    cancelled_because = models.TextField(blank=True)
