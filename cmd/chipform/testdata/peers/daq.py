"""A DAQ on pymodbus. Arguments: "tcp" and a port, or "rtu" and a serial line.

Its force is a float32 in holding registers 0 and 1. Each line on standard input is an
order, and is answered by one line that starts with "=":
"force N", "late SECONDS", "set TABLE ADDRESS WORD..."
or "get TABLE ADDRESS COUNT", where TABLE is a function code that reads it.
"""
import logging
import struct
import sys
import threading
import time

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartSerialServer, StartTcpServer
from pymodbus.transaction import ModbusRtuFramer


class Daq(ModbusSlaveContext):
    late = 0.0

    def getValues(self, fc_as_hex, address, count=1):
        time.sleep(self.late)
        return super().getValues(fc_as_hex, address, count)


def obey(daq):
    for line in sys.stdin:
        order, *words = line.split()
        answer = "ok"
        if order == "force":
            daq.setValues(3, 0, list(struct.unpack(">HH", struct.pack(">f", float(words[0])))))
        elif order == "late":
            daq.late = float(words[0])
        elif order == "set":
            daq.setValues(int(words[0]), int(words[1]), [int(word) for word in words[2:]])
        else:
            values = ModbusSlaveContext.getValues(daq, *map(int, words))
            answer = " ".join(str(int(value)) for value in values)
        print("=" + answer, flush=True)


def main():
    logging.disable(logging.ERROR)  # each closed connection counts as one
    tables = {name: ModbusSequentialDataBlock(0, [0] * 100) for name in ("di", "co", "ir")}
    daq = Daq(hr=ModbusSequentialDataBlock(0, [0] * 56000), zero_mode=True, **tables)
    daq.setValues(3, 55100, [0x0011, 0x2233])
    threading.Thread(target=obey, args=(daq,), daemon=True).start()
    context = ModbusServerContext(slaves=daq, single=True)
    if sys.argv[1] == "tcp":
        StartTcpServer(context=context, address=("127.0.0.1", int(sys.argv[2])), allow_reuse_address=True)
    else:
        StartSerialServer(context=context, framer=ModbusRtuFramer, port=sys.argv[2], baudrate=115200)


main()
