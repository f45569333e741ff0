from django.db import models


class Tally(models.Model):
    """What a rate limit remembers for a while. It is no evidence, and can be deleted."""

    key = models.CharField(max_length=64, primary_key=True)
    value = models.JSONField()
    expires_at = models.DateTimeField(db_index=True)
