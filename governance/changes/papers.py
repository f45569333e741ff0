"""What the bodies vote on, and what the public is told."""

from benchmarks.merging import merge
from benchmarks.models import MethodologyVersion
from benchmarks.versions import Content, versions_after
from governance.changes.diff import benchmark_names, differences, in_words
from governance.changes.models import Change
from governance.consultations.services import results_of
from governance.decisions import Paper


def edits_of(change: Change) -> str:
    return in_words(differences(change.before, change.after, benchmark_names()))


def materiality_of(change: Change) -> str:
    if change.material is None:
        return ""
    return f"{'Material' if change.material else 'Not material'}. {change.materiality_reason}"


def consultation_of(change: Change) -> str:
    parts = []
    if change.direction:
        parts.append(f"Directed by the Oversight Committee: {change.direction}")
    if change.consulted_in:
        parts.append(results_of(change.consulted_in))
        if change.consulted_digest != change.content_digest:
            parts.append("The draft has been edited since it was consulted on.")
    if change.no_consultation_reason:
        parts.append(f"No {'further ' if change.consulted_in else ''}consultation: {change.no_consultation_reason}")
    return "\n\n".join(parts)


def later_versions(change: Change) -> list[tuple[MethodologyVersion, Content, list[str]]]:
    """Each version approved for a later date, as it would be with this change, and where its own values stay."""
    later = versions_after(change.methodology_of, change.version.effective_from)
    return [(each, *merge(change.before, change.after, Content.of(each))) for each in later]


def ratification_paper(change: Change) -> Paper:
    return [
        ("Methodology", f"{change.methodology_of}, replacing version {change.base.number}"),
        ("In force from", str(change.version.effective_from)),
        ("Summary for the public", change.version.summary),
        ("Why", change.rationale),
        ("Why it is an emergency", change.emergency_reason),
        ("What changes", edits_of(change)),
        ("Impact", change.assessment.findings if change.assessment else ""),
        ("Materiality", materiality_of(change)),
        ("Consultation", consultation_of(change)),
        ("Digest of the draft", change.content_digest),
    ]


def approval_paper(change: Change) -> Paper:
    later = [
        f"Version {version.number} takes effect on {version.effective_from}. It is reissued with this change in it"
        + (f", but keeps its own values for {'; '.join(clashes)}." if clashes else ".")
        for version, _, clashes in later_versions(change)
    ]
    return [*ratification_paper(change), ("Versions approved for later dates", "\n".join(later))]


def notice_of(change: Change) -> str:
    version = change.version
    parts = [f"Version {version.number} is in force from {version.effective_from}. {version.summary}", edits_of(change)]
    if change.emergency_reason:
        parts.append(f"This is an emergency change: {change.emergency_reason}")
    return "\n\n".join(parts)
