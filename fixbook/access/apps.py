from importlib import import_module

from django.apps import AppConfig


class AccessConfig(AppConfig):
    name = "fixbook.access"

    def ready(self) -> None:
        import_module("governance.administration.accounts").ON_LEAVING.append(
            import_module("distribution.tokens").revoke_those_of
        )
