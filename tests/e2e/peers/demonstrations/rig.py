"""Drives one device in virtual time, and has the demonstrations that suit every kind."""

REACTION_S = 1
DAY_S = 86400
WRAP_16_S, WRAP_32_S = 2**16 / 1000, 2**32 / 1000

demonstrations = []


class Breach(Exception):
    """Its first argument is the requirement's id."""


def shows(*requirements):
    return lambda function: demonstrations.append((function, requirements)) or function


def other_than(*values):
    return lambda value: value not in values


def has(bits):
    return lambda value: value & bits == bits


def fits(value, wanted):
    if callable(wanted):
        return wanted(value)
    return value == wanted if isinstance(wanted, int) else value in wanted


class Rig:
    """A kind's rig gives its HEALTHY inputs, and plays whatever the outputs act on."""
    HEALTHY = {}

    def __init__(self, device, settings):
        self.device = device
        self.settings = settings
        self.now_us = 0
        self.inputs = {**device.inputs, **self.HEALTHY}
        self.counters = [point for point in self.inputs if point.endswith("_count")]
        self.cold_start()

    def play(self):
        """Sets the inputs that follow from the outputs, and says when they next change."""

    def set(self, **inputs):
        self.inputs.update(inputs)

    def count(self, counter, steps=1):
        self.inputs[counter] = (self.inputs[counter] + steps) % 65536

    def restart(self, steps=1):
        self.count("restart_count", steps)

    def cold_start(self):
        self.set(run=0)
        self.wait(2)
        self.set(run=1, **dict.fromkeys(self.counters, 0))
        self.wait(10)

    def wait(self, seconds, **wanted):
        """Gives the time for which some output was not as wanted."""
        end_us, wrong_us = self.now_us + round(seconds * 1e6), 0
        while self.now_us < end_us:
            given = None
            while given != self.inputs:
                given = dict(self.inputs)
                self.outputs = self.device.exchange(self.now_us, given)
                change_us = self.play()
            next_us = min(at for at in (end_us, change_us, self.device.wake_us) if at is not None)
            if not all(fits(self.outputs[point], wanted[point]) for point in wanted):
                wrong_us += next_us - self.now_us
            self.now_us = next_us
        return wrong_us / 1e6

    def wait_until(self, seconds):
        """The time is that since the device was powered."""
        self.wait(seconds - self.now_us / 1e6)

    def must(self, requirement, seconds=2, allowed=REACTION_S, **wanted):
        """The outputs are as wanted for that time, but for lapses of a reaction time in all."""
        if self.wait(seconds, **wanted) > allowed:
            raise Breach(requirement, self.now_us / 1e6, self.inputs, self.outputs)

    def keeps(self, requirement, seconds, **wanted):
        self.must(requirement, seconds, 0, **wanted)


@shows("C1")
def reset_gives_zeros(rig):
    rig.set(run=0)
    rig.must("C1", **dict.fromkeys(rig.outputs, 0))


@shows("C2")
def counters_wrap_and_jump(rig):
    for counter in rig.counters:
        for value in 1, 2, 5, 255, 256, 20000, 32767, 32768, 50000, 65535, 0, 1:
            rig.set(**{counter: value})
            rig.must("C2", **{counter.replace("count", "ack"): value})
