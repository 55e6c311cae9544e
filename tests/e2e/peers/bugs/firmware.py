"""Changes to firmware.py, as (old, new), that several kinds of controller are given."""

ELAPSED = "elapsed = self.clock.ms - self.started"
START = "self.started = self.clock.ms"
TAKE = "steps = (count - self.ack) % 65536\n        self.ack = count"
RESTART = "if self.restarts.take(i.restart_count):"
HOLD_IN_RESET = "self.running = False\n            return {}"

# A timer that has stood for 65.5 s begins again.
ELAPSED_IN_16_BITS = (ELAPSED, "elapsed = (self.clock.ms - self.started) % 65536\n"
                               "        self.clock.wake_in(65536 - elapsed)")
# A timer that has stood for 24.9 days has not begun.
ELAPSED_IN_31_BITS = (ELAPSED, "elapsed = signed(self.clock.ms - self.started, 32)\n"
                               "        self.clock.wake_in(2**31 - elapsed)")
# A timer that starts shortly before the clock wraps expires at once.
DEADLINE_IN_16_BITS = (ELAPSED, ELAPSED + " + preset * (self.started % 65536 + preset > 65535)")
# A timer that runs while the clock wraps never expires.
STUCK_AT_16_BIT_WRAP = (ELAPSED, ELAPSED + " if self.started % 65536 + preset < 65536 else 0")
STUCK_AT_32_BIT_WRAP = (ELAPSED, ELAPSED + " if self.started % 2**32 + preset < 2**32 else 0")
# After 49.7 days every timer expires at once.
START_IN_32_BITS = (START, START + " % 2**32")
# From 24.9 to 49.7 days the clock is negative, which is taken for "stopped".
NEGATIVE_IS_STOPPED = (START, START + " if signed(self.clock.ms, 32) >= 0 else None")

GREATER_THAN = (TAKE, "steps = max(count - self.ack, 0)\n        self.ack += steps")
SIGNED_GREATER_THAN = (TAKE, "steps = max(signed(count, 16) - self.ack, 0)\n"
                             "        self.ack += steps")
COUNT_IN_8_BITS = (TAKE, "steps = (count - self.ack) % 256\n        self.ack = count % 256")
ZERO_IS_NO_COUNT = (TAKE, "if count == 0:\n            return 0\n        " + TAKE)
ONLY_THE_NEXT_COUNT = (TAKE, "if count != (self.ack + 1) % 65536:\n            return 0\n        "
                       + TAKE)

OUTPUTS_FREEZE_IN_RESET = (HOLD_IN_RESET, "self.running = False\n            return terminals")
NO_COLD_START = (HOLD_IN_RESET, "return {}")


def survives(variable, value):
    """A cold start does not clear the variable. The next line's start makes the text unique."""
    value, _, following = value.partition("\n")
    following = following and "\n" + following
    return (f"self.{variable} = {value}{following}",
            f"self.{variable} = getattr(self, '{variable}', {value}){following}")


def extend(old, more):
    """Puts more at the end of a condition or an expression."""
    stem = old.removesuffix(":")
    return old, f"{stem} {more}{old[len(stem):]}"


def swap(old, part, other):
    """Changes a part of a longer text, which is there to make the place unique."""
    assert old.count(part) == 1, (old, part)
    return old, old.replace(part, other)
