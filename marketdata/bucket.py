"""Stored files in S3-compatible storage. Only the settings name this module, so boto loads only where it is used."""

import errno
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from tempfile import SpooledTemporaryFile
from typing import Any

from boto3.exceptions import Boto3Error
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from django.core.files import File
from storages.backends.s3 import S3Storage

from marketdata.storage import StorageFailed

CONNECT_SECONDS, SILENT_SECONDS = 3, 10
_IN_MEMORY = 16 * 2**20


class BucketStorage(S3Storage):
    """Only the answer that a file is not there means so. Any other trouble is `StorageFailed`."""

    def __init__(self, **options: Any) -> None:
        client = Config(
            connect_timeout=CONNECT_SECONDS,
            read_timeout=SILENT_SECONDS,
            retries={"mode": "standard", "total_max_attempts": 2},
            # Not every compatible server has these, and Fixbook checks its own digests.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        super().__init__(client_config=client, transfer_config=TransferConfig(use_threads=False), **options)
        self._process = os.getpid()

    @property
    def connection(self) -> Any:
        if self._process != os.getpid():  # a fork must not read from its parent's sockets
            self._process, self._connections = os.getpid(), threading.local()
        return super().connection

    @property
    def bucket(self) -> Any:
        return self.connection.Bucket(self.bucket_name)

    def _open(self, name: str, mode: str = "rb") -> File:
        """It is fetched at once, so that no later read can fail."""
        with self._reaching(), ExitStack() as on_failure:
            client = self.connection.meta.client
            try:
                body = client.get_object(**self._address(name))["Body"]
            except client.exceptions.NoSuchKey:
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), name) from None
            on_failure.callback(body.close)
            copy = on_failure.enter_context(SpooledTemporaryFile(_IN_MEMORY))
            shutil.copyfileobj(body, copy, 1 << 20)
            on_failure.pop_all()
        file = File(copy, name)
        file.size = copy.tell()
        copy.seek(0)
        return file

    def _save(self, name: str, content: File) -> str:
        with self._reaching():
            return str(super()._save(name, content))

    def exists(self, name: str) -> bool:
        with self._reaching():
            if super().exists(name):
                return True
            # A missing bucket gives the same answer as a missing file.
            self.connection.meta.client.list_objects(Bucket=self.bucket_name, Prefix=self.location, MaxKeys=1)
            return False

    def delete(self, name: str) -> None:
        with self._reaching():
            self.connection.meta.client.delete_object(**self._address(name))

    def listdir(self, name: str) -> tuple[list[str], list[str]]:
        with self._reaching():
            folders, files = super().listdir(name)
        return folders, files

    def size(self, name: str) -> int:
        with self._reaching():
            return int(super().size(name))

    def _address(self, name: str) -> dict[str, str]:
        return {"Bucket": self.bucket_name, "Key": self._normalize_name(name)}

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise
        except (Boto3Error, BotoCoreError, ClientError, OSError, ValueError) as error:
            raise StorageFailed(f"The storage bucket {self.bucket_name} failed: {str(error).rstrip('.')}.") from error
