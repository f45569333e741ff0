"""What may be told of the responses. Public pages and papers take them from here alone."""

from dataclasses import dataclass

from calculations.explanations import counted
from governance.consultations.models import Consultation, without_addresses


@dataclass(frozen=True)
class Comment:
    respondent: str
    text: str
    answer: str


@dataclass(frozen=True)
class Feedback:
    comments: list[Comment]
    confidential: int
    withheld: int

    @property
    def tally(self) -> str:
        total = len(self.comments) + self.confidential + self.withheld
        parts = [f"{counted(total, 'response')} received." if total else "No response was received."]
        if self.confidential:
            parts.append(f"Not published, as confidentiality was asked for: {self.confidential}.")
        if self.withheld:
            parts.append(f"Withheld as unfit to publish: {self.withheld}.")
        return " ".join(parts)


def feedback_on(case: Consultation) -> Feedback:
    comments = [
        Comment(*map(without_addresses, (each.respondent, each.comment, case.answers.get(str(each.number), ""))))
        for each in case.responses.filter(confidential=False).exclude(number__in=case.withheld)
    ]
    return Feedback(comments, case.responses.filter(confidential=True).count(), len(case.withheld))
