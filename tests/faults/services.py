"""What Fixbook depends on, each on a spare loopback port and each able to fail."""

import os
import signal
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import StreamRequestHandler, ThreadingTCPServer

from perf.servers import make_cluster, postgresql_programs, postgresql_user, redis_command, spare_port
from tests.servers import listening, wait_for


def faketime_library():
    return next(Path("/usr/lib").glob("*/faketime/libfaketime.so.1"), None)


def write_whole(path, text):
    draft = path.with_name(f".{path.name}")
    draft.write_text(text)
    draft.chmod(0o644)
    draft.replace(path)


class Database:
    """It syncs its commits, and notes the time of each by its own clock, which the rig sets."""

    def __init__(self, folder):
        self.folder, self.port, self.process, self.offset = folder, spare_port(), None, 0.0
        self.url = f"postgresql://fixbook@127.0.0.1:{self.port}/postgres"
        self._as = {"user": postgresql_user(), "cwd": folder, "stdout": subprocess.DEVNULL}
        folder.mkdir()
        make_cluster(folder)

    def set_clock(self, moment):
        self.offset = moment.timestamp() - time.time()
        write_whole(self.folder / "clock", f"{self.offset:+.3f}\n")

    def start(self):
        faked = {
            "LD_PRELOAD": str(faketime_library()),
            "FAKETIME_TIMESTAMP_FILE": str(self.folder / "clock"),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        }
        options = f"-D data -p {self.port} -h 127.0.0.1 -k {self.folder} -c track_commit_timestamp=on"
        command = [postgresql_programs() / "postgres", *options.split(), "-c", "recovery_init_sync_method=syncfs"]
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(command, env=faked, stderr=log, **self._as)
        ready = [postgresql_programs() / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(self.port)]
        wait_for(lambda: subprocess.run(ready).returncode == 0, "PostgreSQL")

    def crash(self):
        if self.process:
            self.process.send_signal(signal.SIGQUIT)  # no checkpoint, so the next start replays its log
            self.process.wait()


class Broker:
    def __init__(self):
        self.port, self.process = spare_port(), None
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        self.process = subprocess.Popen(redis_command(self.port), stdout=subprocess.DEVNULL)
        wait_for(lambda: listening(self.port), "Redis")

    def crash(self):
        if self.process:
            os.kill(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None


class Receiver(ThreadingTCPServer):
    """Its `mood` is to accept, to refuse, or to hang until that changes."""

    daemon_threads = True

    def __init__(self, handler):
        super().__init__(("127.0.0.1", 0), handler)
        self.port, self.mood, self.got, self.failed = self.server_address[1], "accept", [], 0
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def accepts(self):
        if self.mood == "accept":
            return True
        self.failed += 1
        while self.mood == "hang":
            time.sleep(0.05)
        return False

    def handle_error(self, *_):
        """A caller may have been killed."""


class Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        if accepted := self.server.accepts():
            self.server.got.append(self.headers["webhook-id"])
        self.send_response(204 if accepted else 503)
        self.end_headers()

    def log_message(self, *_):
        pass


class Smtp(StreamRequestHandler):
    def handle(self):
        if not self.server.accepts():
            self.wfile.write(b"421 Not now\r\n")
            return
        self.wfile.write(b"220 Ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 Go on\r\n")
                self.server.got.append(b"".join(iter(self.rfile.readline, b".\r\n")).decode())
            self.wfile.write(b"221 Bye\r\n" if line.upper().startswith(b"QUIT") else b"250 Done\r\n")
