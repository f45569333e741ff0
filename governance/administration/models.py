from django.db import models

from governance.models import Body, Case, Terms


class TermsChange(Case):
    body = models.ForeignKey(Body, models.PROTECT, related_name="+")
    replaces = models.ForeignKey(Terms, models.PROTECT, related_name="+")
    text = models.TextField()
    reason = models.TextField()
