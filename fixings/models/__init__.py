from fixings.models.inputs import Delivery, RefusedFile, Withdrawal
from fixings.models.publications import HoldDecision, HoldProposal, Judgement, Publication, Remark
from fixings.models.runs import Determination, Run, Secret
from fixings.models.schedule import Bookmark, Heartbeat, OpenRun

__all__ = [
    "Bookmark",
    "Delivery",
    "Determination",
    "Heartbeat",
    "HoldDecision",
    "HoldProposal",
    "Judgement",
    "OpenRun",
    "Publication",
    "RefusedFile",
    "Remark",
    "Run",
    "Secret",
    "Withdrawal",
]
