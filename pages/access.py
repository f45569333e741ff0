"""Who may open a page. Services check again, so that a rule holds whichever way it is reached."""

from collections.abc import Callable, Sequence
from functools import wraps
from inspect import unwrap
from typing import Any, Protocol, runtime_checkable

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import Resolver404, resolve
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from people.models import ANY_ROLE, Role, User
from people.roles import role_names

View = Callable[..., HttpResponseBase]
takes_form = require_http_methods(["GET", "HEAD", "POST"])


class StaffRequest(HttpRequest):
    user: User


def requires(*roles: Role) -> Callable[[View], View]:
    """One of the roles, in any family. A page about one family also calls `require_in_family`."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not isinstance(request.user, User):
                # A page that refreshes a part of itself would otherwise swap the sign-in page into that part.
                if request.headers.get("HX-Request"):
                    return HttpResponse(status=401, headers={"HX-Refresh": "true"})
                return redirect_to_login(request.get_full_path())
            require_in_family(request.user, roles, None)
            return view(request, *args, **kwargs)

        vars(guarded)["roles"] = roles  # for `Links`; each further decorator copies it
        return never_cache(guarded)

    return decorate


def require_in_family(user: User, roles: Sequence[Role], family_key: str | None) -> None:
    if not user.may(roles, family_key):
        who = "a role" if set(roles) == set(ANY_ROLE) else f"the role of {role_names(roles)}"
        scope = " in this family of benchmarks" if family_key else ""
        raise PermissionDenied(f"This page is for people with {who}{scope}. An administrator grants roles.")


@runtime_checkable
class Section(Protocol):
    """An object whose methods are views, and that admits fewer people than their guards do."""

    def is_open_to(self, user: User) -> bool: ...


class Links:
    """Which stored paths one person may follow, by the guards of their pages. A page can still refuse one record."""

    def __init__(self, user: User) -> None:
        self.user = user
        self._sections: dict[Section, bool] = {}

    def may_follow(self, path: str, family_key: str | None) -> bool:
        try:
            view = resolve(path.partition("?")[0]).func
        except Resolver404:
            return False
        if hasattr(view, "roles") and not self.user.may(view.roles, family_key):
            return False
        section = getattr(unwrap(view), "__self__", None)
        if not isinstance(section, Section):
            return True
        if section not in self._sections:
            self._sections[section] = section.is_open_to(self.user)
        return self._sections[section]
