import pytest
from django.db import connection

from audit import triggers
from audit.models import Checkpoint
from tests.tampering import triggers_off

pytestmark = pytest.mark.usefixtures("db")
_ON = "ON audit_checkpoint"
WEAKENINGS = {
    "sqlite": {
        "DROP TRIGGER audit_checkpoint_no_delete\n"
        f"CREATE TRIGGER audit_checkpoint_no_delete BEFORE DELETE {_ON} BEGIN SELECT 1; END": "altered",
    },
    "postgresql": {
        "ALTER TABLE audit_checkpoint DISABLE TRIGGER append_only": "disabled",
        "ALTER TABLE audit_checkpoint ENABLE REPLICA TRIGGER no_truncate": "disabled",
        f"CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE {_ON} FOR EACH ROW WHEN (1 = 2) "
        "EXECUTE FUNCTION fixbook_refuse_change()": "altered",
        "CREATE OR REPLACE FUNCTION fixbook_refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        "'BEGIN RETURN NEW; END'": "function fixbook_refuse_change has been altered",
    },
}


def test_each_weakened_trigger_is_named_and_put_back():
    assert triggers.weaknesses() == []
    assert triggers.role_can_drop()
    with triggers_off(Checkpoint):
        assert "on audit_checkpoint is missing" in triggers.weaknesses()[0]
    for statements, finding in WEAKENINGS[connection.vendor].items():
        triggers.install_triggers()
        assert triggers.weaknesses() == []
        with connection.cursor() as cursor:
            for statement in statements.split("\n"):
                cursor.execute(statement)
        [found] = triggers.weaknesses()
        assert finding in found
