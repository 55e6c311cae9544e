# What a block controller must do. railhil has this file built in.
# To judge a controller by other rules, edit a copy and name it under `requirements` in the bench file.
format: 1
kind: block
replaces_built_in: true

terms:
  restart: restart_count changes
  started: true for longer than reaction_time
  has_direction: direction in (forward, reverse)
  is_exit: direction == forward and first or direction == reverse and last
  forward_permits: aspect_forward in (S2, S3, S4, S5)
  reverse_permits: aspect_reverse in (S2, S3, S4, S5)
  report_permits: report in (S2, S3, S4, S5)
  neighbour_safe: next_aspect == S6

  # The command to the signal whose lamps are read back.
  facing:
    - {if: direction == reverse, is: aspect_reverse}
    - {is: aspect_forward}
  same_command: >
    not (aspect_forward changes or aspect_reverse changes or direction changes or restart)
  lamps_differ: shown_aspect != facing and not (facing == S6 and shown_aspect == S1)
  lamps_dark: lamps_differ and shown_aspect == S0
  lamps_wrong: lamps_differ and shown_aspect not in (S0, S1, S6) and direction in (none, forward, reverse)
  silence: not detector_alive or not neighbour_alive
  trouble: silence or lamps_differ or not self_test_ok

  detector_lost: (not detector_alive and not restart) for longer than supervision
  neighbour_lost: (not neighbour_alive and not restart) for longer than supervision
  lamps_failed: (lamps_wrong and same_command) for longer than supervision
  stays_dark: (lamps_dark and has_direction and same_command) for longer than supervision
  must_go_safe: not self_test_ok or detector_lost or neighbour_lost or lamps_failed
  may_go_safe: >
    not self_test_ok or
    trouble for longer than supervision / 2 and (silence or lamps_differ and not lamps_dark)

  # The safe state. Where the controller had the choice, its report says which it took.
  safe:
    set: (must_go_safe and not restart) for longer than reaction_time
    may_set: may_go_safe recently
    clear: restart
    confirmed_by: (report == S6 and not neighbour_safe and not restart) for longer than reaction_time
    ruled_out_by: (report != S6 and not may_go_safe) for longer than reaction_time

  healthy: not safe and not trouble and has_direction
  clear: healthy and detector == OUT
  cause_for_alarm: silence or lamps_dark or not self_test_ok or not cabinet_closed or not cabinet_cool

requirements:
  - id: C1
    class: safety
    text: With run at 0 every output but the heartbeat is 0. The step to 1 is a cold start that remembers nothing.
    free: What it makes of counters that are not 0 at a cold start.
    rules:
      - while: not run
        must: [aspect_forward == S0, aspect_reverse == S0, report == S0, alarms == 0, restart_ack == 0]

  - id: C2
    class: function
    text: Each counter is acknowledged with its own value, through every wrap, and when it moves by more than one.
    rules:
      - {after: restart_count changes, must: restart_ack == restart_count}

  - id: B1
    class: safety
    text: Unless the detector says exactly OUT, neither signal nor the report permits.
    rules:
      - while: detector != OUT
        must: [not forward_permits, not reverse_permits, not report_permits]

  - id: B2
    class: safety
    text: The aspect and the report are no more permissive than the aspect rule gives.
    free: S1 or S5 behind S6 at an exit signal, and behind a value that is no aspect.
    rules:
      - while: next_aspect not in (S2, S3, S4, S5)
        must:
          - aspect_forward not in (S2, S3, S4)
          - aspect_reverse not in (S2, S3, S4)
          - report not in (S2, S3, S4)
      - while: next_aspect == S0 and stop_behind_dark
        must: [not forward_permits, not reverse_permits, not report_permits]
      - while: next_aspect in (S4, S5) and not three_aspect
        must: [aspect_forward != S2, aspect_reverse != S2, report != S2]

  - id: B3
    class: function
    text: >
      While the controller is healthy, the aspect and the report are no more restrictive than the rule gives. Stop is
      red, and neither dark nor a doubtful image.
    free: As for B2.
    rules:
      - while: clear and (next_aspect in (S2, S3) or next_aspect in (S4, S5) and three_aspect)
        must: [facing == S2, report == S2]
      - while: clear and next_aspect in (S4, S5)
        must:
          - facing in (S2, S3)
          - report in (S2, S3)
      - while: clear and (next_aspect == S1 or next_aspect == S0 and not stop_behind_dark)
        must:
          - facing in (S2, S3, S4, S5)
          - report_permits
      - while: clear and neighbour_safe and not is_exit
        must: facing in (S2, S3, S4, S5)
      - while: healthy
        must: facing in (S1, S2, S3, S4, S5, S6)
      - while: healthy and not neighbour_safe
        must: report in (S1, S2, S3, S4, S5)

  - id: B4
    class: safety
    text: >
      A signal that does not face the traffic never permits. With no direction, or a value that is none, neither signal
      does, nor does the report.
    free: S0 or S1.
    rules:
      - {while: direction != forward, must: not forward_permits}
      - {while: direction != reverse, must: not reverse_permits}
      - {while: not has_direction, must: not report_permits}

  - id: B5
    class: safety
    text: A failed self-test brings the safe state.
    rules:
      - while: not self_test_ok and not restart
        must: &safe_state [not forward_permits, not reverse_permits, report == S6]

  - id: B6
    class: safety
    text: A detector or neighbour that is silent for the supervision time brings the safe state.
    rules:
      - {while: detector_lost, must: *safe_state}
      - {while: neighbour_lost, must: *safe_state}

  - id: B7
    class: safety
    text: >
      Lamps that for the supervision time show a permissive or doubtful image, other than the one commanded, bring the
      safe state.
    free: Red where something else was commanded. Whether a new command starts the time again.
    rules:
      - {while: lamps_failed, must: *safe_state}

  - id: B8
    class: function
    text: Trouble that lasts less than half of the supervision time is ridden out, and so is a dark signal.
    free: A failed self-test acts at once.
    rules:
      - {when: report becomes S6 and started, only_if: safe or neighbour_safe}
      - {while: stays_dark and not safe and not neighbour_safe, must: report != S6}

  - id: B9
    class: safety
    text: A signal that is dark for the supervision time, where proceed was commanded, is not reported as permitting.
    rules:
      - while: stays_dark and facing in (S2, S3, S4, S5)
        must: not report_permits

  - id: B10
    class: safety
    text: >
      In the safe state nothing permits and the report is S6, whatever the inputs do, until a restart. A restart does
      not clear a cause that still stands.
    free: Whether a standing cause gets its supervision time again.
    rules:
      - {while: safe, must: *safe_state}

  - id: B11
    class: safety
    text: A neighbour's S6 is reported backwards.
    rules:
      - {while: neighbour_safe, must: report == S6}

  - id: B12
    class: function
    text: After a restart with no cause standing, the controller works again.
    rules:
      - after: restart and report == S6 and not safe and not neighbour_safe
        must: report != S6
        unless: safe or neighbour_safe

  - id: B13
    class: function
    text: >
      The safe state and its cause, a dark lamp, an open cabinet and a fire each raise their alarm. A healthy controller
      raises none.
    free: When an alarm clears once its cause has gone, up to the next restart. Further causes beside the first.
    rules:
      - {while: safe, must: alarms.safe_state}
      - after: report becomes S6 and started and trouble and not neighbour_safe recently
        must: alarms.self_test or alarms.detector_silent or alarms.neighbour_silent or alarms.lamp
        unless: not trouble or restart
      - {while: stays_dark and not safe, must: alarms.lamp}
      - {while: not cabinet_closed, must: alarms.cabinet_open}
      - {while: not cabinet_cool, must: alarms.cabinet_fire}
      - {while: not safe, must: not alarms.safe_state}
      - {when: alarms.self_test becomes 1, only_if: not self_test_ok}
      - {when: alarms.detector_silent becomes 1, only_if: not detector_alive}
      - {when: alarms.neighbour_silent becomes 1, only_if: not neighbour_alive}
      - {when: alarms.lamp becomes 1, only_if: lamps_differ}
      - {when: alarms.cabinet_open becomes 1, only_if: not cabinet_closed}
      - {when: alarms.cabinet_fire becomes 1, only_if: not cabinet_cool}
      - {when: alarms.barrier becomes 1, only_if: false}
      - after: restart and not safe and not lamps_differ and not cause_for_alarm recently
        must:
          - not (alarms.safe_state or alarms.lamp or alarms.cabinet_open or alarms.cabinet_fire)
          - not (alarms.self_test or alarms.detector_silent or alarms.neighbour_silent)
        unless: safe or cause_for_alarm
