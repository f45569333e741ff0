"""The web server and, where there is no Redis, the schedule beside it."""

import logging
import signal
import socket
import sys
import threading
from collections.abc import Callable

from django.conf import settings
from django.db import close_old_connections, connections
from waitress.server import create_server

from calculations.errors import Refusal
from fixbook.celery import PERIODIC_TASKS, app
from fixings.clock import now
from marketdata.reading.limits import LARGEST_FILE
from monitoring.alerts import watch

_WATCH_SECONDS, _FIRST_WATCH_SECONDS = 5, 15
_logger = logging.getLogger(__name__)


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise Refusal(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port.") from None


def serve(listener: socket.socket) -> None:
    from fixbook.wsgi import application

    server = create_server(
        application,
        sockets=[listener],
        threads=6,
        max_request_body_size=LARGEST_FILE + 2**20,
        clear_untrusted_proxy_headers=False,  # fixbook.access.transport decides whom to believe
    )
    stopping = threading.Event()
    # A silent schedule cannot report itself. The first look waits, so that one that starts now has had its turn.
    threads = [threading.Thread(target=_repeat, args=(_watch, _WATCH_SECONDS, stopping, _FIRST_WATCH_SECONDS))]
    if not settings.REDIS_URL:
        app.loader.import_default_modules()
        for name, seconds in PERIODIC_TASKS.items():
            threads.append(threading.Thread(target=_repeat, args=(app.tasks[name], seconds, stopping)))
    # Waitress takes this as the word to stop accepting, and gives the requests in hand five seconds.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    host, port = listener.getsockname()[:2]
    schedule = "The schedule " + (
        "needs `fixbook beat` and a worker." if settings.REDIS_URL else "runs in this process."
    )
    print(
        f"Fixbook is at http://{f'[{host}]' if ':' in host else host}:{port}/ (Ctrl-C stops it). {schedule}", flush=True
    )
    try:
        for thread in threads:
            thread.start()
        server.run()
    finally:
        stopping.set()


def _watch() -> None:
    watch(now())


def _repeat(task: Callable[[], object], seconds: float, stopping: threading.Event, after: float = 0) -> None:
    stopping.wait(after)
    while not stopping.is_set():
        try:
            close_old_connections()
            task()
        except Exception:
            _logger.exception("%s failed, and will be tried again", task.__name__)
        stopping.wait(seconds)
    connections.close_all()
