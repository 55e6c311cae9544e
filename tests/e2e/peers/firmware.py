"""What the firmware of every kind has: a millisecond clock, timers, counters and a cold start."""


class Clock:
    """Scans that could change nothing are skipped, so whoever waits says until when."""

    def __init__(self):
        self.ms = 0
        self.wake_ms = None

    def wake_in(self, ms):
        if self.wake_ms is None or self.ms + ms < self.wake_ms:
            self.wake_ms = self.ms + ms


class Timer:
    def __init__(self, clock):
        self.clock = clock
        self.started = None

    def start(self):
        self.started = self.clock.ms

    def stop(self):
        self.started = None

    def expired(self, preset):
        if self.started is None:
            return False
        elapsed = self.clock.ms - self.started
        if elapsed < preset:
            self.clock.wake_in(preset - elapsed)
        return elapsed >= preset

    def within(self, preset):
        return self.started is not None and not self.expired(preset)

    def on_delay(self, condition, preset):
        """True once the condition has held for the preset without a break."""
        if not condition:
            self.stop()
        elif self.started is None:
            self.start()
        return self.expired(preset)


class Counter:
    """The receiving end of a handshake."""

    def __init__(self, ack):
        self.ack = ack

    def take(self, count):
        steps = (count - self.ack) % 65536
        self.ack = count
        return steps


class Controller:
    """`settings` are those of the lock-step hello, with times in milliseconds."""

    def __init__(self, settings, freedoms, clock):
        self.settings = settings
        self.free = freedoms
        self.clock = clock
        self.supervision = settings["supervision"]
        self.patience = self.supervision * (0.6 if freedoms.impatient else 1)
        self.running = False

    def counter(self, count):
        return Counter(count if self.free.adopts_counters else 0)

    def scan(self, i, terminals):
        """From the inputs, and the outputs that have reached the terminals, to the outputs."""
        if not i.run:
            self.running = False
            return {}
        if not self.running:
            self.running = True
            self.restarts = self.counter(i.restart_count)
            self.cold_start(i)
        if self.restarts.take(i.restart_count):
            self.restart(i)
        outputs = self.cycle(i, terminals)
        outputs["restart_ack"] = self.restarts.ack
        return outputs
