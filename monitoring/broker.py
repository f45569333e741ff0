from django.conf import settings
from redis import Redis, RedisError


def ping() -> None:
    with Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=2) as broker:
        broker.ping()


def is_up() -> bool:
    try:
        ping()
    except RedisError:
        return False
    return True
