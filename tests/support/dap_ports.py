"""Raw conversations with a debug port on loopback."""

import json
import socket

from tests.support.dap_client import PATIENCE, framed


def request_bytes(command, seq=1, **arguments):
    return framed({"seq": seq, "type": "request", "command": command, "arguments": arguments})


def dial(port):
    return socket.create_connection(("127.0.0.1", port), PATIENCE)


def is_closed_unanswered(port, data):
    with dial(port) as link:
        try:
            link.sendall(data)
            return link.recv(1) == b""
        except ConnectionError:
            return True


def conversation(port, *requests):
    """All that is said until the other side closes."""
    with dial(port) as link, link.makefile("rb") as stream:
        link.sendall(b"".join(requests))
        messages = []
        while header := stream.readline():
            stream.readline()
            messages.append(json.loads(stream.read(int(header.split(b":")[1]))))
        return messages
