"""Version 1 of the API. It only grows: what it answers today keeps its name and meaning."""

import logging
from typing import Any

from csp.decorators import csp_update
from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from ninja import NinjaAPI, Swagger
from ninja.errors import ValidationError
from ninja.openapi.schema import OpenAPISchema
from ninja.operation import Operation

from calculations.errors import Refusal
from distribution.api import proofs, reading, submitting
from marketdata.reading.streams import ScratchFailed
from marketdata.storage import StorageFailed
from pages.limits import TooMany
from people.roles import NotPermitted


class _API(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        """Generated clients name their methods by it, so it must not depend on a private module's name."""
        return operation.view_func.__name__

    def get_openapi_schema(self, *args: Any, **options: Any) -> OpenAPISchema:
        """django-ninja cannot say that a token is optional, and a generated client would demand one."""
        schema = super().get_openapi_schema(*args, **options)
        for operations in schema["paths"].values():
            if "get" in operations:
                operations["get"]["security"] = [{}, *operations["get"]["security"]]
        return schema


api = _API(
    title="Fixbook",
    version="1",
    urls_namespace="api-v1",
    description="Reading needs no token. A value is text, to keep its digits, and null for No Publication.",
    # Swagger UI would otherwise send the schema's address to a validator on another host.
    docs=Swagger(settings={"validatorUrl": None, "persistAuthorization": False}),
    docs_decorator=csp_update({"img-src": ["'self'", "data:"], "style-src": ["'self'", "'unsafe-inline'"]}),
)
for module in (reading, proofs, submitting):
    api.add_router("", module.router)


@api.exception_handler(Refusal)
def _refused(request: HttpRequest, refusal: Exception | type[Exception]) -> HttpResponse:
    status = 403 if isinstance(refusal, NotPermitted) else 422
    return api.create_response(request, {"detail": str(refusal)}, status=status)


@api.exception_handler(ScratchFailed)
@api.exception_handler(StorageFailed)
def _unavailable(request: HttpRequest, failure: Exception | type[Exception]) -> HttpResponse:
    """Its own words name the bucket and its server."""
    logging.getLogger(__name__).error("%s", failure)
    detail = "The storage failed, and nothing was changed. Send it again."
    return api.create_response(request, {"detail": detail}, status=503)


@api.exception_handler(TooMany)
def _too_many(request: HttpRequest, refusal: Exception | type[Exception]) -> HttpResponse:
    response = api.create_response(request, {"detail": str(refusal)}, status=429)
    response["Retry-After"] = 60 - timezone.now().second
    return response


@api.exception_handler(ValidationError)
def _invalid(request: HttpRequest, error: ValidationError | type[ValidationError]) -> HttpResponse:
    assert isinstance(error, ValidationError)
    faults = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}." for each in error.errors[:20])
    return api.create_response(request, {"detail": "\n".join(faults)}, status=422)


@api.exception_handler(RequestDataTooBig)
def _too_big(request: HttpRequest, error: Exception | type[Exception]) -> HttpResponse:
    detail = f"The body is over the limit of {settings.DATA_UPLOAD_MAX_MEMORY_SIZE:,} bytes."
    return api.create_response(request, {"detail": detail}, status=413)
