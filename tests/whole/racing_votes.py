"""Run in an installation: for several decisions, the two last members vote at the same moment."""

import json
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier


def main():
    from django.db import connection
    from django.utils import timezone

    from audit.models import LogEntry
    from benchmarks.models import Benchmark
    from calculations.errors import Refusal
    from fixbook.demo.accounts import create_accounts
    from governance.decisions import cast_vote
    from governance.disruptions import services

    now, barrier, results = timezone.now(), Barrier(2), []
    users = create_accounts(now)

    def vote(motion, name):
        connection.ensure_connection()
        barrier.wait()
        try:
            cast_vote(motion, "for", "Agreed.", motion.digest, users[name], now)
        except Refusal as refusal:
            return str(refusal)
        finally:
            connection.close()
        return "cast"

    for _ in range(10):
        given = {"by": users["operator"], "at": now}
        case = services.declare(benchmarks=[Benchmark.objects.first()], title="Outage", description="Down.", **given)
        services.put_plan(case, plan="Wait.", **given)
        motion = case.motions.get()
        cast_vote(motion, "for", "Agreed.", motion.digest, users["oc-chair"], now)
        with ThreadPoolExecutor(2) as pool:
            answers = sorted(pool.map(vote, [motion] * 2, ["oc-member", "oc-member-2"]))
        case.refresh_from_db()
        results.append([answers, motion.votes.count(), case.state])
    carried = LogEntry.objects.filter(action="decision.carried").count()
    print(json.dumps({"results": results, "carried": carried}))


if __name__ == "__main__":
    import django

    django.setup()
    main()
