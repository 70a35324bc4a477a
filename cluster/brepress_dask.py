#!/usr/bin/env python3
"""Runs a brepress command whose parts are simplified on a Dask cluster.

    brepress_dask.py tcp://scheduler:8786 build machine.step -o machine.mra

The file is read and written here. Each part is one task, which runs `brepress work` on some worker.
"""

import argparse
import os
import socket
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import CancelledError
from pathlib import Path

from distributed import Client

# Jobs in flight for each thread of the cluster, so that none waits while a result travels.
JOBS_PER_THREAD = 2


def work(program: str, request: bytes) -> bytes:
    """Runs on a worker. A part that crashes the kernel or takes too long is an ordinary reply."""
    done = subprocess.run([program, "work"], input=request, capture_output=True)
    if done.returncode != 0:
        raise RuntimeError(f"{socket.gethostname()}: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def relay(connection: socket.socket, client: Client, program: str, order: int) -> None:
    with connection, connection.makefile("rb") as stream:
        try:
            # The largest parts are asked for first, and should start first.
            task = client.submit(work, program, stream.read(), pure=False, retries=2, priority=-order)
            connection.sendall(task.result())
        except (Exception, CancelledError) as error:
            print(f"error: {error}", file=sys.stderr)


def serve(listener: socket.socket, client: Client, program: str) -> None:
    for order in range(sys.maxsize):
        connection, _ = listener.accept()
        threading.Thread(target=relay, args=(connection, client, program, order), daemon=True).start()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--program", default="brepress", help="the program here [default: on the PATH]")
    parser.add_argument("--worker-program", help="the program on the workers [default: the same]")
    parser.add_argument("--workers", type=int, default=1, help="wait for this many workers [default: 1]")
    parser.add_argument("scheduler", help="its address, or the file that it has written")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="what follows 'brepress'")
    arguments = parser.parse_args()
    where = "address" if "://" in arguments.scheduler else "scheduler_file"
    try:
        with (
            Client(**{where: arguments.scheduler}) as client,
            tempfile.TemporaryDirectory() as private,
            socket.socket(socket.AF_UNIX) as listener,
        ):
            client.wait_for_workers(arguments.workers)
            path, program = str(Path(private) / "relay"), arguments.worker_program or arguments.program
            listener.bind(path)
            listener.listen(socket.SOMAXCONN)
            threading.Thread(target=serve, args=(listener, client, program), daemon=True).start()
            command = [arguments.program, *arguments.command]
            if not any(word.startswith(("--jobs", "-j")) for word in arguments.command):
                command.append(f"--jobs={JOBS_PER_THREAD * max(sum(client.nthreads().values()), 1)}")
            return subprocess.run(command, env=os.environ | {"BREPRESS_RELAY": path}).returncode
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
