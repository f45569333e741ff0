from typing import Any

from django.db import models

from audit.models import Guarded


class Demo(Guarded):
    """Its one row marks the whole installation as simulated, for good."""

    seed = models.IntegerField()
    started_at = models.DateTimeField()

    def __str__(self) -> str:
        return "Demonstration"

    def sealed(self) -> dict[str, Any]:
        return {"seed": self.seed, "started_at": self.started_at}
