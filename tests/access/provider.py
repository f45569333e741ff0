"""A small OpenID provider on loopback. It signs in whoever `claims` says, and checks the client and PKCE."""

import base64
import hashlib
import json
import secrets
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import ec

CLIENT, SECRET = "fixbook", secrets.token_hex(8)


class _Handler(BaseHTTPRequestHandler):
    def answer(self, status, body=None, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def do_GET(self):
        provider, url = self.server, urlsplit(self.path)
        if url.path == "/authorize":
            asked, code = dict(parse_qsl(url.query)), secrets.token_hex(8)
            provider.challenges[code] = asked["code_challenge"]
            self.answer(302, Location=f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}")
        else:
            places = {"authorization_endpoint": "/authorize", "token_endpoint": "/token", "jwks_uri": "/keys"}
            self.answer(200, {name: provider.issuer + path for name, path in (places | {"issuer": ""}).items()})

    def do_POST(self):
        provider, form = self.server, dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).decode().rstrip("=")
        if (form["client_id"], form["client_secret"], proof) != (CLIENT, SECRET, provider.challenges.pop(form["code"])):
            return self.answer(400, {"error": "invalid_grant"})
        claims = {"iss": provider.issuer, "aud": CLIENT, "exp": time.time() + 60, "jti": form["code"]} | provider.claims
        token = jwt.encode(claims, ec.generate_private_key(ec.SECP256R1()), "ES256")
        return self.answer(200, {"access_token": "unused", "token_type": "Bearer", "id_token": token})

    def log_message(self, *arguments):
        pass


@contextmanager
def provider():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.issuer, server.challenges, server.claims = f"http://127.0.0.1:{server.server_port}", {}, {}
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
