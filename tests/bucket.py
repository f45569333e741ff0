"""A stand-in for S3, on a spare loopback port."""

import logging
import os
import secrets
from contextlib import contextmanager

# With these, boto reads no file of the user's and asks no host but the one that it is given.
QUIET_BOTO = {
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    "no_proxy": "127.0.0.1",
}


def address(port, name):
    return f"s3://dummy:dum%2Fmy@{name}/rates?endpoint=http://127.0.0.1:{port}&region=us-east-1"


@contextmanager
def bucket(monkeypatch):
    """Gives its FIXBOOK_STORAGE_URL, and the bucket itself."""
    import boto3
    from moto.server import ThreadedMotoServer

    for name, value in QUIET_BOTO.items():
        monkeypatch.setenv(name, value)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    try:
        port, name = server.get_host_and_port()[1], f"fixbook-{secrets.token_hex(4)}"
        session = boto3.Session("dummy", "dummy", region_name="us-east-1")
        made = session.resource("s3", endpoint_url=f"http://127.0.0.1:{port}").create_bucket(Bucket=name)
        yield address(port, name), made
    finally:
        server.stop()
