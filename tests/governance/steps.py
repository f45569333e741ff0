"""Drives the case pages as a browser would."""

from governance.models import Case


def take(client, user, case, name, **fields):
    """Signs in, and sends a step's form for the case as it now stands."""
    client.force_login(user)
    revision = Case.objects.get(pk=case.pk).revision
    response = client.post(f"{case.get_absolute_url()}{name}/", {"revision": revision, **fields})
    case.refresh_from_db()
    return response
