"""Run a command in a fresh network namespace: unshare --net python loopback.py COMMAND..."""

import fcntl
import os
import socket
import struct
import sys

SET_FLAGS, UP = 0x8914, 0x1

if __name__ == "__main__":
    with socket.socket() as handle:  # a new namespace starts with its loopback interface down
        fcntl.ioctl(handle, SET_FLAGS, struct.pack("16sh", b"lo", UP).ljust(40, b"\0"))
    os.execvp(sys.argv[1], sys.argv[1:])
