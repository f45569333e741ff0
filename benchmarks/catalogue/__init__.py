"""Benchmarks as TOML files: the reference families, and definitions of one's own. Needs no Django."""

from benchmarks.catalogue.definitions import BenchmarkDefinition, FamilyDefinition, Methodology, VersionDefinition
from benchmarks.catalogue.files import find_family, parse_own_benchmark, read_own_benchmark, reference_families

__all__ = [
    "BenchmarkDefinition",
    "FamilyDefinition",
    "Methodology",
    "VersionDefinition",
    "find_family",
    "parse_own_benchmark",
    "read_own_benchmark",
    "reference_families",
]
