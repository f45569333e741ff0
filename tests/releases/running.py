"""The records of running the service: access, vendors, interruptions, retention and alerts."""

from datetime import UTC, datetime, timedelta

from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from distribution import sending, vendors
from distribution.tokens import issue_token
from evidence.nightly import verify_if_due
from fixings import drop_folder
from fixings.clock import stopped_at
from fixings.deliveries import withdraw
from fixings.models import Delivery
from governance.administration import accounts, proposals, setting_up
from governance.decisions import declare_conflict
from governance.disruptions import services as disruptions
from monitoring.alerts import watch
from retention.services import disposals, holds
from tests.market import CURVE, SONIA, TICKS, Market, quotes

_LONG_AGO = datetime(2020, 3, 2, 10, 58, tzinfo=UTC)


def add_vendor(users, at):
    terms = {"name": "A vendor", "channel": "files", "address": "vendor", "live": True}
    vendors.set_vendor(**terms, reason="Its contract.", by=users["admin"], at=at)


def dispose_of_an_old_file(users, at):
    """Before any complaint, which would keep it."""
    compliance = {"by": users["compliance"], "at": at}
    Market().ingest(SONIA, quotes(_LONG_AGO, CURVE), at=_LONG_AGO)
    disposal = disposals.preview(found=disposals.survey(5, at), **compliance)
    disposals.propose(disposal, reason="The licence has ended.", **compliance)
    disposals.approve(disposal, reason="Agreed.", by=users["compliance-2"], at=at)
    disposals.remove_files(at)


def run_the_service(users, at):
    admin, operator, compliance = ({"by": users[name], "at": at} for name in ("admin", "operator", "compliance"))
    market, later = Market(), at.date() + timedelta(days=7)

    issue_token(name="A subscriber", scopes=["live"], days=30, **admin)  # its text is not kept
    proposal = accounts.grant_role(users["desk-staff"], "desk-head", "", at.date(), **admin)
    proposals.confirm(proposal, reason="It is their account.", **compliance)
    setting_up.change_day(calendar="London", day=later, closed=True, reason="A day of mourning.", **admin)

    affected = [Benchmark.objects.get(key=TICKS)]
    case = disruptions.declare(benchmarks=affected, title="A feed is down", description="No ticks.", **operator)
    disruptions.suspend(case, day=later, reason="Until it is back.", **operator)
    declare_conflict(case, "Owns shares in the source.", users["oc-member"], at)

    market.ingest(SONIA, market.file(SONIA, at.date() + timedelta(days=1)), at=at)
    withdraw(Delivery.objects.latest("pk"), "It came a day early.", **operator)
    (drop_folder.folder_of("") / "stray.csv").write_text("In no benchmark's folder.")
    drop_folder.SETTLE_SECONDS = 0
    drop_folder.sweep_strays(Rulebook(), stopped_at(at))

    holds.place(scope="person", person=users["operator"], reason="A lawsuit.", **compliance)

    vendors.queue_news(at)
    sending.send_due(stopped_at(at))
    verify_if_due(stopped_at(at))
    watch(at)
