"""Two Modbus RTU units, served by pymodbus on the serial port that is named: an implementation that is not ours."""
import struct
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartSerialServer
from pymodbus.transaction import ModbusRtuFramer


def unit(flow):
    high, low = struct.unpack(">HH", struct.pack(">f", flow))
    holding = ModbusSequentialDataBlock(246, [low, high, 0, *struct.unpack(">4H", struct.pack(">d", 1 / 3))])
    return ModbusSlaveContext(hr=holding, ir=ModbusSequentialDataBlock(0, [65536 - 200]), zero_mode=True)


StartSerialServer(context=ModbusServerContext(slaves={1: unit(123.5), 7: unit(-2.25)}, single=False),
                  framer=ModbusRtuFramer, port=sys.argv[1], baudrate=19200)
