"""Has GDB print values as Swift does. The server writes their text."""

import struct
from typing import Optional

import gdb

# Where the server makes up its copies of values.
COPIES: int = 0xE0000000


def ask(command: str) -> str:
    return gdb.execute(f"monitor {command}", to_string=True)


def ask_in_frame(command: str) -> str:
    """GDB hides inlined calls that have only just begun, so those are counted from outside."""
    frame, calls, number = gdb.selected_frame(), 0, 0
    while frame.type() == gdb.INLINE_FRAME:
        frame, calls = frame.older(), calls + 1
    while (frame := frame.newer()) is not None:
        number += frame.type() != gdb.INLINE_FRAME
    return ask(f"swift.py frame {number} {calls} {command}")


class Printer:
    def __init__(self, text: str) -> None:
        self.text = text

    def to_string(self) -> str:
        return self.text


def text_of(value: gdb.Value) -> str:
    """Empty for a value that is not Swift's."""
    kind = value.type.strip_typedefs()
    if value.is_optimized_out:
        return ""
    if kind.code == gdb.TYPE_CODE_FLT and kind.name in ("Float", "Double"):
        code = ">f" if kind.sizeof == 4 else ">d"
        return ask(f"swift.py float {struct.pack(code, float(value)).hex()}")
    if kind.code not in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_PTR):
        return ""
    if value.address is None or int(value.address) < COPIES:
        return ""
    return ask(f"swift.py text {int(value.address)} {(value.type.name or '').encode().hex()}")


def printer_for(value: gdb.Value) -> Optional[Printer]:
    try:
        text = text_of(value)
    except gdb.error:
        return None
    return Printer(text) if text else None


class PrintObject(gdb.Command):
    """Describe the Swift object that a variable or an address refers to: po EXPRESSION"""

    def __init__(self) -> None:
        super().__init__("po", gdb.COMMAND_DATA, gdb.COMPLETE_EXPRESSION)

    def invoke(self, expression: str, from_tty: bool) -> None:
        try:
            value = gdb.parse_and_eval(expression)
            if value.type.strip_typedefs().code == gdb.TYPE_CODE_INT or int(value) < COPIES:
                expression = str(int(value) & 0xFFFFFFFF)
        except gdb.error:
            pass  # It is no number, so the server is to make sense of it.
        gdb.write(ask_in_frame(f"object {expression}"))


class PrintSwift(gdb.Command):
    """Print the value of an expression in Swift's own syntax: swift EXPRESSION"""

    def __init__(self) -> None:
        super().__init__("swift", gdb.COMMAND_DATA, gdb.COMPLETE_EXPRESSION)

    def invoke(self, expression: str, from_tty: bool) -> None:
        gdb.write(ask_in_frame(f"print {expression}"))


class SwiftCondition(gdb.Command):
    """Stop at a place only if a condition in Swift's own syntax holds: sbreak PLACE if CONDITION"""

    def __init__(self) -> None:
        super().__init__("sbreak", gdb.COMMAND_BREAKPOINTS, gdb.COMPLETE_LOCATION)

    def invoke(self, arguments: str, from_tty: bool) -> None:
        place, _, condition = arguments.partition(" if ")
        if not condition:
            raise gdb.GdbError("usage: sbreak PLACE if CONDITION")
        ConditionalBreakpoint(place, condition)


class ConditionalBreakpoint(gdb.Breakpoint):
    def __init__(self, place: str, condition: str) -> None:
        super().__init__(place)
        self.swift_condition = condition

    def stop(self) -> bool:
        answer = ask_in_frame(f"print {self.swift_condition}")
        if answer not in ("true\n", "false\n"):
            gdb.write(f"The condition is neither true nor false: {answer}")
        return answer != "false\n"


gdb.pretty_printers.append(printer_for)
PrintObject()
PrintSwift()
SwiftCondition()
