import socketserver
import subprocess
import sys
import threading

import pytest

pytestmark = pytest.mark.installation

_SEND = (
    "from django.utils.timezone import now; from outbox import mail; "
    "mail.queue_mail('member@example.org', 'A vote\\nBcc: other@example.org', 'It awaits you.', now()); "
    "mail.send_due(now())"
)


class Smtp(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        in_message = False
        for line in self.rfile:
            self.server.lines.append(line.decode().strip())
            if not in_message or line == b".\r\n":
                command = line.strip().upper()
                in_message = command == b"DATA"
                self.wfile.write({b"DATA": b"354 go on\r\n", b"QUIT": b"221 bye\r\n"}.get(command, b"250 ok\r\n"))


def test_mail_goes_to_the_server_that_the_setting_names(installation):
    installation.run("init")
    with socketserver.TCPServer(("127.0.0.1", 0), Smtp) as server:
        server.lines = []
        threading.Thread(target=server.handle_request, daemon=True).start()
        variables = {
            "EMAIL_URL": f"smtp://127.0.0.1:{server.server_address[1]}",
            "FIXBOOK_MAIL_FROM": "fix@example.org",
        }
        shell = [sys.executable, "-m", "django", "shell", "--settings", "fixbook.settings", "-c", _SEND]
        subprocess.run(shell, env=installation.environment | variables, check=True, capture_output=True, timeout=120)
    assert {"From: fix@example.org", "Subject: A vote Bcc: other@example.org", "It awaits you."} <= set(server.lines)
    assert [line.lower() for line in server.lines if line.lower().startswith("rcpt")] == [
        "rcpt to:<member@example.org>"
    ]
    assert not (installation.home / "mail").exists()
