"""A DAP client for any adapter on stdio. It checks each message, both ways, against the protocol's schema."""

import functools
import importlib.util
import json
import queue
import subprocess
import tempfile
import threading
from pathlib import Path

from jsonschema import Draft4Validator

PATIENCE = 30  # seconds
_SCHEMA = "_vendored/pydevd/_pydevd_bundle/_debug_adapter/debugProtocol.json"


@functools.cache
def _definitions():
    path = Path(importlib.util.find_spec("debugpy").origin).parent / _SCHEMA
    return json.loads(path.read_text(encoding="utf-8"))["definitions"]


@functools.cache
def _validator(name, fallback):
    name = name if name in _definitions() else fallback
    return Draft4Validator({"$ref": f"#/definitions/{name}", "definitions": _definitions()})


def validate(message):
    kind = message["type"].capitalize()
    subject = message["event" if kind == "Event" else "command"]
    name = "Error" if message.get("success") is False else subject[:1].upper() + subject[1:]
    _validator(name + kind, kind).validate(message)


def framed(message):
    body = json.dumps(message, ensure_ascii=False).encode()
    return b"Content-Length: %d\r\n\r\n%b" % (len(body), body)


class Refused(Exception):
    """An error response."""


class DapClient:
    def __init__(self, command, **popen_options):
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115 - `close` does it
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._stderr, **popen_options
        )
        self.checks = True  # against the schema
        self.log = []  # every message received, in order
        self._unclaimed = []
        self._inbox = queue.Queue()
        self._sent = 0
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        stream = self.process.stdout
        try:
            while header := stream.readline():
                assert header.startswith(b"Content-Length: ") and stream.readline() == b"\r\n", header
                self._inbox.put(json.loads(stream.read(int(header.split(b":")[1]))))
            self._inbox.put(AssertionError("the adapter closed its output"))
        except Exception as error:
            self._inbox.put(error)

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def send(self, command, arguments=None, *, valid=True):
        """Does not wait. Gives the number to pass to `response`."""
        self._sent += 1
        message = {"seq": self._sent, "type": "request", "command": command}
        if arguments is not None:
            message["arguments"] = arguments
        if valid and self.checks:
            validate(message)
        self.write(framed(message))
        return self._sent

    def answer(self, request, success=True, **fields):
        """Responds to a request of the adapter's."""
        self._sent += 1
        head = {"seq": self._sent, "type": "response", "request_seq": request["seq"], "success": success}
        message = {**head, "command": request["command"], "body": {}, **fields}
        validate(message)
        self.write(framed(message))

    def take(self, wanted):
        """The first message that fits and has not been taken yet."""
        for message in self._unclaimed:
            if wanted(message):
                self._unclaimed.remove(message)
                return message
        while True:
            try:
                message = self._inbox.get(timeout=PATIENCE)
            except queue.Empty:
                message = AssertionError("the adapter is silent")
            if isinstance(message, Exception):
                message.add_note(f"last messages: {str(self.log[-5:])[-2000:]}\nstderr: {self.stderr}")
                raise message
            if self.checks:
                validate(message)
            self.log.append(message)
            if wanted(message):
                return message
            self._unclaimed.append(message)

    def response(self, seq):
        message = self.take(lambda m: m["type"] == "response" and m["request_seq"] == seq)
        if not message["success"]:
            raise Refused(message["message"])
        return message.get("body")

    def request(self, command, **arguments):
        return self.response(self.send(command, arguments))

    def event(self, *names):
        return self.take(lambda m: m["type"] == "event" and m["event"] in names)

    def events(self, name):
        """The bodies of those received so far."""
        return [m.get("body") for m in self.log if m.get("event") == name]

    @property
    def stderr(self):
        self._stderr.seek(0)
        return self._stderr.read().decode(errors="replace")

    def close(self):
        try:
            self.process.stdin.close()
            self.process.wait(5)
        except (OSError, subprocess.TimeoutExpired):
            self.process.kill()
            self.process.wait()
        self._reader.join(5)
        self.process.stdout.close()
        self._stderr.close()
