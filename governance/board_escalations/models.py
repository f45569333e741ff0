from django.db import models

from governance.models import Body, Case, Motion


class BoardEscalation(Case):
    body = models.ForeignKey(Body, models.PROTECT, related_name="+", help_text="The body that raises it.")
    matter = models.TextField()
    sought = models.TextField("what the Board is asked to decide")
    contested = models.ForeignKey(
        Motion, models.PROTECT, null=True, related_name="+", help_text="The rejection that the Board may override."
    )
