from django.db import models

from audit.models import Guarded
from benchmarks.models import Benchmark


class BenchmarkRecord(Guarded):
    benchmark = models.ForeignKey(Benchmark, models.PROTECT, related_name="%(class)ss")

    class Meta:
        abstract = True

    @property
    def benchmark_key(self) -> str:
        return self.benchmark.key

    @property
    def family_key(self) -> str:
        return self.benchmark.family.key
