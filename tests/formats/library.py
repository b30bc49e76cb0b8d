"""A library's web server, on this computer."""

import json
from http.server import BaseHTTPRequestHandler


class Library(BaseHTTPRequestHandler):
    """Gives each path's answers in turn, and then the last one again."""

    def do_GET(self):
        self.server.asked.append(self.path)
        answers = self.server.answers.get(self.path) or [self.server.otherwise(self.path)]
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        status, headers, body = answer if isinstance(answer, tuple) else (200, {}, answer)
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
