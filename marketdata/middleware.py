import logging

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin

from marketdata.storage import StorageFailed

_logger = logging.getLogger(__name__)


class StorageOutage(MiddlewareMixin):
    """The cause names the bucket and its server, so the page does not give it."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, StorageFailed):
            return None
        _logger.error("%s", exception)
        return HttpResponse(render_to_string("503.html"), status=503)
