"""The web server and, where there is no Redis, the schedule beside it."""

import logging
import signal
import socket
import sys
import threading

from django.conf import settings
from django.db import close_old_connections, connections
from waitress.server import create_server

from calculations.errors import Refusal
from fixbook.celery import PERIODIC_TASKS, app
from marketdata.reading.limits import LARGEST_FILE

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
    threads = []
    if not settings.REDIS_URL:
        app.loader.import_default_modules()
        threads = [threading.Thread(target=_repeat, args=(*each, stopping)) for each in PERIODIC_TASKS.items()]
    # Waitress takes this as the word to stop accepting, and gives the requests in hand five seconds.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    host, port = listener.getsockname()[:2]
    schedule = "The schedule runs in this process." if threads else "The schedule needs `fixbook beat` and a worker."
    print(
        f"Fixbook is at http://{f'[{host}]' if ':' in host else host}:{port}/ (Ctrl-C stops it). {schedule}", flush=True
    )
    try:
        for thread in threads:
            thread.start()
        server.run()
    finally:
        stopping.set()


def _repeat(task: str, seconds: float, stopping: threading.Event) -> None:
    while not stopping.is_set():
        try:
            close_old_connections()
            app.tasks[task]()
        except Exception:
            _logger.exception("%s failed, and will be tried again", task)
        stopping.wait(seconds)
    connections.close_all()
