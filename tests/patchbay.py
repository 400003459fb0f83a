"""A JACK client that stays for as long as its server. For each line of JSON it lists the ports, or connects two."""

import ctypes
import errno
import json
import sys
import time
from itertools import takewhile

_NO_START_SERVER = 1


def main():
    jack = ctypes.CDLL("libjack.so.0")
    jack.jack_client_open.restype = ctypes.c_void_p
    jack.jack_get_ports.restype = ctypes.POINTER(ctypes.c_char_p)
    give_up_at = time.monotonic() + float(sys.argv[1])
    while not (handle := jack.jack_client_open(b"patchbay", _NO_START_SERVER, None)):
        if time.monotonic() > give_up_at:
            return
        time.sleep(0.02)
    client = ctypes.c_void_p(handle)
    print("ready", flush=True)
    for line in sys.stdin:
        if ends := json.loads(line):
            answer = jack.jack_connect(client, *map(str.encode, ends)) in (0, errno.EEXIST)
        else:
            names = jack.jack_get_ports(client, None, None, ctypes.c_ulong(0))
            answer = [name.decode() for name in takewhile(bool, names or ())]
            jack.jack_free(names)
        print(json.dumps(answer), flush=True)
    jack.jack_client_close(client)


if __name__ == "__main__":
    main()
