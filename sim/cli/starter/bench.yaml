# yaml-language-server: $schema=bench.schema.json
#
# A bench file: which controllers are outside railhil, and how to reach them.
#
#   railhil iomap scenario.yaml --bench bench.yaml      the wiring list
#   railhil emulate scenario.yaml --bench bench.yaml    plays the device, until you have one
#   railhil probe scenario.yaml --bench bench.yaml      does it answer?
#   railhil run scenario.yaml --bench bench.yaml
#   railhil conform scenario.yaml --bench bench.yaml    does it meet its requirements?
format: 1
devices:
  - name: plc1
    notes: Model, firmware and serial number, for the evidence
    controls: [B2]            # blocks, stations or crossings; everything else stays emulated
    role: client              # railhil polls the device; with 'server' the device polls railhil
    tcp: 127.0.0.1:5020       # your PLC's address; its port is usually 502. Or in its place:
    # rtu: {port: /dev/ttyUSB0, baud: 19200, parity: even}
    unit: 1
    period: 20 ms

    # Addresses are as on the wire: 'holding 0' is a manual's 40001. The other tables are coil,
    # discrete and input. On every point zero is the safe value. 'points: FILE.csv' reads an I/O
    # list in place of these lines.
    points:
      # Inputs of the controller, which railhil writes
      B2.detector: holding 0           # 0 cannot tell, 1 occupied, 2 clear
      B2.next_aspect: holding 1        # of the block ahead: 0 to 6 for S0 to S6
      B2.shown_aspect: holding 2       # the lamps, read back
      B2.direction: holding 3          # 0 none, 1 forward, 2 reverse
      B2.detector_alive: holding 4     # this and the next four are 1 while all is well
      B2.neighbour_alive: holding 5
      B2.self_test_ok: holding 6
      B2.cabinet_closed: holding 7
      B2.cabinet_cool: holding 8
      B2.run: holding 9                # 0 holds it in reset, so that each run starts afresh
      B2.restart_count: holding 10     # counts the operator's restarts
      # Its outputs, which railhil reads
      B2.aspect_forward: holding 100   # 0 dark, 1 red, 2 green, 3 to 5 the warnings
      B2.aspect_reverse: holding 101
      B2.report: holding 102           # to the block behind
      B2.alarms: holding 103
      B2.restart_ack: holding 104      # the last restart_count that it acted on
      B2.heartbeat: holding 105        # keeps changing while its program runs

timing:
  start_timeout: 5 s          # for every device to answer
  overrun: 50 ms              # railhil being later than this is an overrun,
  overrun_budget: 20          # and more of those than this make the run inconclusive
