import hashlib
import json

import pytest
import rfc8785
from django.apps import apps
from django.db import IntegrityError, connection, transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from audit import log
from audit.actions import register
from audit.canonical import canonical
from audit.models import Guarded, LogEntry, LogNote
from benchmarks.models import MethodologyVersion
from fixings import holds
from fixings.clock import stopped_at
from fixings.models import Publication
from marketdata import actions
from marketdata.models import Source
from marketdata.sources import register_source
from people.models import Role
from tests.market import SET_UP, SONIA, TUESDAY

_KEYS = st.text(st.characters(max_codepoint=0xD7FF), max_size=5)
_DATA = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**53) + 1, 2**53 - 1) | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_KEYS, inner, max_size=3),
    max_leaves=8,
)


@given(_DATA)
@settings(derandomize=True, database=None, deadline=None, max_examples=200)
def test_canonical_json_is_rfc_8785(data):
    assert canonical(data).encode() == rfc8785.dumps(data)


@pytest.fixture
def record(market, person):
    at = market.times(SONIA, TUESDAY).late_after.replace(hour=12)
    proposal = holds.propose(market.hold(), "release", "Spoke to the venue.", person("op", Role.OPERATOR), at)
    holds.decide(proposal, True, "Agreed.", person("second", Role.COMPLIANCE), stopped_at(at))


def test_entries_are_gapless_canonical_merkle_leaves(record):
    entries = list(LogEntry.objects.order_by("position"))
    assert [entry.content["position"] for entry in entries] == list(range(len(entries)))
    for entry in entries:
        assert rfc8785.dumps(json.loads(entry.body)) == entry.body.encode()
        assert entry.leaf_hash == hashlib.sha256(b"\0" + entry.body.encode()).hexdigest()
        assert (entry.content["format"], entry.content["note"]) == (1, log.note_digest(entry.note))


def test_names_and_reasons_enter_only_as_salted_digests(record, client, person):
    entry = LogEntry.objects.get(action="hold.proposed")
    assert entry.note.reason == "Spoke to the venue."
    assert "venue" not in entry.body
    assert entry.content["actor"] == hashlib.sha256(f"{entry.actor.salt}|op".encode()).hexdigest()
    LogNote.objects.filter(entry=entry).delete()
    client.force_login(person("auditor", Role.AUDITOR))
    assert "Erased" in client.get("/audit/?action=hold.proposed").text
    assert "Erased" in client.get(f"/audit/{entry.position}/").text


def test_a_change_and_its_entry_are_undone_together(db):
    with pytest.raises(ZeroDivisionError), log.changing():
        register_source("venue-z", "Z", Source.Kind.ORDER_BOOK, None, SET_UP)
        raise ZeroDivisionError
    assert (Source.objects.count(), log.length()) == (0, 0)


def test_an_action_code_is_registered_once():
    with pytest.raises(ValueError, match="twice"):
        register(actions.SOURCE_REGISTERED.code, "Again")


def test_the_database_refuses_to_change_a_final_row(record):
    tried = set()
    for model in apps.get_models():
        if issubclass(model, Guarded) and model.objects.exists():
            table, key = model._meta.db_table, model._meta.pk.column
            for statement in (f"UPDATE {table} SET {key} = {key}", f"DELETE FROM {table}"):
                with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
                    connection.cursor().execute(statement)
            tried.add(model.__name__)
    assert tried >= {"LogEntry", "Publication", "Run", "Determination", "Secret", "MethodologyVersion", "Notice"}
    assert tried >= {"StoredInput", "Delivery", "HoldProposal", "HoldDecision", "Remark"}


def test_the_database_refuses_to_replace_or_truncate(record):
    statement = "INSERT OR REPLACE INTO fixings_publication SELECT * FROM fixings_publication"
    if connection.vendor == "postgresql":
        statement = "SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE fixings_publication CASCADE"
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        connection.cursor().execute(statement)
    assert Publication.objects.exists()


def test_a_draft_version_can_change_and_keeps_its_history(market):
    draft = MethodologyVersion.objects.first()
    draft.pk, draft.approved_on, draft.summary = None, None, "First thoughts"
    draft.save()
    draft.summary = "Second thoughts"
    draft.save()
    assert [each.summary for each in draft.history.all()] == ["Second thoughts", "First thoughts"]
