"""Keeps workers from wasted work. Nothing depends on it for being right: every task is safe to run twice at once."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from django.conf import settings
from redis import Redis, RedisError

QUEUE = "fixbook"
LEASE_SECONDS = 3.0
SOCKET_OPTIONS = {"socket_connect_timeout": 5, "socket_timeout": 5, "socket_keepalive": True}
_RENEW = (
    "if (redis.call('get', KEYS[1]) or ARGV[1]) == ARGV[1] then redis.call('set', KEYS[1], ARGV[1], 'px', ARGV[2]) end"
)
_RELEASE = "if redis.call('get', KEYS[1]) == ARGV[1] then redis.call('del', KEYS[1]) end"


def broker() -> Redis:
    return _client(settings.REDIS_URL)


@cache
def _client(url: str) -> Redis:
    return Redis.from_url(url, **SOCKET_OPTIONS)


def broker_is_up() -> bool:
    try:
        broker().ping()
    except RedisError:
        return False
    return True


def has_backlog(queue: str) -> bool:
    """Work is sent only to an empty queue. So none piles up, and what was lost is sent again with no timer."""
    return bool(settings.REDIS_URL and broker().llen(queue))


@contextmanager
def turn(name: str) -> Iterator[bool]:
    """False while another process is at this work, so that slow work takes one slot and not all of them.

    The lease is short and renewed, so it runs out soon after its holder dies or freezes.
    """
    if not settings.REDIS_URL:
        yield True
        return
    key, token, milliseconds = f"fixbook-turn:{name}", secrets.token_hex(8), int(1000 * LEASE_SECONDS)
    if not broker().set(key, token, nx=True, px=milliseconds):
        yield False
        return
    done = threading.Event()

    def renew() -> None:
        while not done.wait(LEASE_SECONDS / 3):
            with suppress(RedisError):
                broker().eval(_RENEW, 1, key, token, str(milliseconds))

    renewing = threading.Thread(target=renew, daemon=True)
    renewing.start()
    try:
        yield True
    finally:
        done.set()
        renewing.join()
        with suppress(RedisError):
            broker().eval(_RELEASE, 1, key, token)
