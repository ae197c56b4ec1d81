"""A `pof` command that starts at once, for the hundreds of commands in the manual.

Importing pof takes longer than most of those commands. So one server imports it, and forks for each command. The
command on the PATH is a small client, which hands over its arguments, folder, environment and standard streams.
"""

import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

CLIENT = """#!{python} -S
import json, os, socket, sys
with socket.socket(socket.AF_UNIX) as server:
    server.connect({address!r})
    socket.send_fds(server, [b"."], [0, 1, 2])
    server.sendall(json.dumps([sys.argv[1:], os.getcwd(), dict(os.environ)]).encode() + b"\\n")
    sys.exit(int(server.recv(8) or 70))
"""
SLOW_IMPORTS = ("pof.cli.main", "pof.steps.commands", "pof.batch.run", "pof.report.document", "pof.report.plotting")


def run_command(connection):
    from pof.__main__ import main

    _, streams, _, _ = socket.recv_fds(connection, 1, 3)
    arguments, folder, environment = json.loads(connection.makefile().readline())
    for number, (name, mode) in enumerate((("stdin", "r"), ("stdout", "w"), ("stderr", "w"))):
        os.dup2(streams[number], number)
        os.close(streams[number])
        setattr(sys, name, os.fdopen(number, mode, buffering=1, encoding="utf-8", closefd=False))
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["pof", *arguments]
    main()


def serve(listener):
    for module in SLOW_IMPORTS:
        import_module(module)
    while True:
        connection, _ = listener.accept()
        if os.fork() == 0:
            # The command ends as any process does, so its parent waits for it and reports its status.
            command = os.fork()
            if command == 0:
                return run_command(connection)
            _, status = os.waitpid(command, 0)
            connection.sendall(str(os.waitstatus_to_exitcode(status)).encode())
            os._exit(0)
        connection.close()


@contextmanager
def warm_pof():
    """Yield a folder that holds the command `pof`."""
    with TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        address = str(Path(folder, "socket"))
        listener.bind(address)
        listener.listen()
        command = Path(folder, "pof")
        command.write_text(CLIENT.format(python=sys.executable, address=address))
        command.chmod(0o755)
        server = subprocess.Popen([sys.executable, __file__, str(listener.fileno())], pass_fds=[listener.fileno()])
        try:
            yield folder
        finally:
            server.kill()
            server.wait()


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
