"""A rig that echoes its control, and goes wrong as its arguments say. It notes what it does in log.txt."""

import json
import math
import os
import struct
import sys
import time

fault, lasting = sys.argv[1], sys.argv[2] == "lasting"
requests, answers = sys.stdin.buffer, sys.stdout.buffer


def note(text):
    with open("log.txt", "a") as log:
        print(text, file=log)


def send(header, data=b""):
    answers.write(json.dumps(header).encode() + b"\n" + data)
    answers.flush()


if os.path.exists("log.txt") and not lasting:
    fault = "none"
note(requests.readline().decode().strip())
send({"signals": ["r"]})
for line in requests:
    request = json.loads(line)
    note(json.dumps(request["arrays"]))
    data = [requests.read(4 * math.prod(array["shape"])) for array in request["arrays"]][0]
    examples, steps = request["examples"], request["arrays"][0]["shape"][1]
    data *= examples // request["arrays"][0]["shape"][0]
    header = {"batch": request["batch"], "arrays": [{"name": "r", "shape": [examples, steps]}]}
    if fault == "hang":
        time.sleep(600)
    if fault == "die":
        sys.exit(3)
    if fault == "short":
        data = data[:-4]
    if fault == "shape":
        header["arrays"][0]["shape"].reverse()
    if fault == "stale":
        header["batch"] -= 1
    if fault == "nan":
        data = struct.pack("<f", math.nan) + data[4:]
    if fault == "print":
        answers.write(b"Laser is warm.\n")
    if fault == "error":
        header, data = {"error": "interlock open"}, b""
    send(header, data)
note("off")
