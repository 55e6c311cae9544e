# What the controller of a radio crossing must do. railhil has this file built in.
# To judge a controller by other rules, edit a copy and name it under `requirements` in the bench file.
format: 1
kind: crossing
replaces_built_in: true

terms:
  repair: repair_count changes or restart_count changes
  heard: message_count changes
  request: heard and message in (secure, by_hand)
  garbled: not heard and (message changes or message_train changes)
  release: released_train != 0 and (message_ack changes or released_train changes)
  sensed_up: barrier == up
  sensed_down: barrier == down
  open: road_lights == off and barrier_up

  # The trains for which it must stay closed.
  pending:
    add:
      - {when: request, number: message_train}
      - {when: release, number: released_train}
      - {when: heard and message == status and message_train == 0, number: message_train}
    remove: passage_count
    holds: 8
    ruled_out_by: (open and not heard) for longer than reaction_time
    forget_numbers: (open and not heard) for longer than secured
  wanted: pending > 0

  # From the command to lower until the barriers are sensed up again.
  lowered:
    set: barrier_up becomes 0 or not barrier_up for longer than reaction_time
    clear: (barrier_up and sensed_up) for longer than reaction_time
    may_clear: barrier_up and sensed_up recently

  # The barriers left their upper position unasked, or were slow to reach it. It may take that for a defect.
  disturbed:
    may_set: barrier_up and not sensed_up and not lowered or (barrier_up and not sensed_up) for longer than raising
    clear: repair and sensed_up
    ruled_out_by: (open and sensed_up and not alarms.barrier) for longer than reaction_time

  # It was open and at rest, so it closes by the whole sequence.
  from_open:
    set: (open and sensed_up and not wanted) for longer than reaction_time
    clear: passage_count changes and not wanted or not sensed_up or not barrier_up for longer than reaction_time

  # The barriers have come down on command.
  closed:
    set: (wanted and not barrier_up and sensed_down and not repair) for longer than reaction_time
    may_set: not barrier_up and sensed_down recently
    clear: barrier_up
    may_clear: repair or not wanted

  left_down: closed and not sensed_down
  not_down_in_time: >
    (wanted and not barrier_up and not sensed_down and not repair) for longer than lowering + 2 * supervision
  may_be_defect: left_down or (not barrier_up and not sensed_down) for longer than lowering
  defect:
    set: ((left_down or not_down_in_time) and not repair) for longer than reaction_time
    may_set: may_be_defect recently
    clear: repair
    confirmed_by: (alarms.barrier and not disturbed and not repair) for longer than reaction_time
    ruled_out_by: (not alarms.barrier and not may_be_defect) for longer than reaction_time

  # The secured time is certain to run from a request. It is certain to be over once it has run from
  # everything that may start it.
  renewal: heard and message == secure and message_train in pending
  in_time:
    set: renewal
    clear: not wanted or not renewal for longer than secured
  may_renew: request or repair_count changes or restart_count changes and alarms.barrier
  time_over: >
    not may_renew for longer than yellow + red + lowering + secured and
    not barrier becomes down for longer than secured
  is_secured: wanted and not barrier_up and sensed_down and in_time and not defect and not disturbed and not repair

requirements:
  - id: C1
    class: safety
    text: With run at 0 every output but the heartbeat is 0. The step to 1 is a cold start that remembers nothing.
    free: What it makes of counters that are not 0 at a cold start.
    rules:
      - while: not run
        must:
          - road_lights == red
          - not barrier_up
          - released_train == 0
          - alarms == 0
          - message_ack == 0
          - passage_ack == 0
          - repair_ack == 0
          - restart_ack == 0

  - id: C2
    class: function
    text: Each counter is acknowledged with its own value, through every wrap, and when it moves by more than one.
    rules:
      - {after: message_count changes, must: message_ack == message_count}
      - {after: passage_count changes, must: passage_ack == passage_count}
      - {after: repair_count changes, must: repair_ack == repair_count}
      - {after: restart_count changes, must: restart_ack == restart_count}

  - id: X1
    class: safety
    text: >
      With a train pending, an open crossing shows yellow for the yellow time, then red for the red time, and then
      lowers the barriers: not earlier, and not later.
    rules:
      - while: wanted
        must: road_lights in (red, yellow)
      - when: road_lights becomes yellow and from_open and wanted
        only_if: road_lights == off
      - when: road_lights becomes red and from_open and wanted
        only_if: road_lights == yellow for longer than yellow
      - while: (wanted and road_lights == yellow) for longer than yellow
        must: road_lights == red
      - when: barrier_up becomes 0 and from_open and wanted
        only_if: road_lights == red for longer than red
      - while: (wanted and from_open and road_lights == red and barrier_up) for longer than red
        must: not barrier_up

  - id: X2
    class: safety
    text: A train that becomes pending while the barriers rise closes them again.
    free: Lowering at once, or after the red time.
    rules:
      - after: wanted and lowered and barrier_up
        must: not barrier_up
        within: red + reaction_time
        unless: not wanted or sensed_up and request recently

  - id: X3
    class: safety
    text: The road lights are red from the command to lower until the barriers are sensed up again.
    free: What an open crossing does when the sensor leaves up.
    rules:
      - {while: lowered, must: road_lights == red}

  - id: X4
    class: safety
    text: >
      A release goes only to the train that asked for the status, and only with the barriers commanded and sensed down,
      no defect standing, and the secured time not over.
    free: >
      Whether that time runs from the last request or from the barriers coming down. Whether by_hand or a repair
      renews it, or a restart that clears the alarm.
    rules:
      - when: release and (message_ack == message_count or not message_ack changes) and not garbled recently
        must: [message == status, released_train == message_train]
      - when: release
        only_if: [not barrier_up, sensed_down, not defect, not time_over]

  - id: X5
    class: function
    text: >
      A status request that finds the crossing so secured is answered with a release. Each secure message starts the
      secured time again.
    rules:
      - after: heard and message == status and message_train != 0 and is_secured for longer than reaction_time
        must: message_ack changes and released_train == message_train
        unless: not is_secured

  - id: X6
    class: safety
    text: >
      It stays closed while any train is pending (at least 8 at once, with any numbers), whatever else happens: time, a
      restart, a repair, other trains.
    free: >
      Which comes first of a passage and a request in the same scan. Train number 0. A request repeated by a train that
      has passed, until the road has been open for the secured time.
    rules:
      - {when: barrier_up becomes 1, only_if: not wanted}
      - while: wanted for longer than yellow + red + 2 * reaction_time
        must: [not barrier_up, road_lights == red]

  - id: X7
    class: function
    text: It opens behind the last pending train. A repeated request is not a second train.
    rules:
      - {while: not wanted and not disturbed, must: barrier_up}
      - {while: not wanted and not disturbed and not defect and barrier_up and sensed_up, must: road_lights == off}

  - id: X8
    class: safety
    text: >
      Barriers that are not down by the lowering time plus twice the supervision time, or that leave down while closed,
      are a defect: the alarm stands, and nobody is released, until a repair or restart.
    free: Any moment after the lowering time for finding it.
    rules:
      - {while: not_down_in_time, must: alarms.barrier}
      - {while: left_down, must: alarms.barrier}
      - {while: defect, must: alarms.barrier}
      - {when: release, only_if: not defect}

  - id: X9
    class: function
    text: >
      Barriers that are not up by the raising time plus twice the supervision time raise the alarm. Healthy ones raise
      none.
    free: Any moment after the raising time.
    rules:
      - while: >
          (lowered and barrier_up and not sensed_up and not wanted and not repair) for longer than
          raising + 2 * supervision
        must: alarms.barrier
      - {while: not defect and not disturbed, must: not alarms.barrier}
