from django.apps import AppConfig
from django.urls import register_converter

from pages.converters import DateConverter, KeyConverter, ReferenceConverter


class PagesConfig(AppConfig):
    name = "pages"

    def ready(self) -> None:
        register_converter(DateConverter, "date")
        register_converter(KeyConverter, "key")
        register_converter(ReferenceConverter, "reference")
