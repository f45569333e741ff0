from governance.models.bodies import Body, FamilyPolicy, Membership, Purpose, Terms
from governance.models.cases import Attachment, Case, Mailed, RestrictedEvent
from governance.models.decisions import Conflict, Motion, Referral, Vote

__all__ = [
    "Attachment",
    "Body",
    "Case",
    "Conflict",
    "FamilyPolicy",
    "Mailed",
    "Membership",
    "Motion",
    "Purpose",
    "Referral",
    "RestrictedEvent",
    "Terms",
    "Vote",
]
