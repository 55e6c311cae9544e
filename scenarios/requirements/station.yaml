# What a station's controller must do. railhil has this file built in.
# To judge a controller by other rules, edit a copy and name it under `requirements` in the bench file.
format: 1
kind: station
replaces_built_in: true

terms:
  restart: restart_count changes
  garbled: command changes and not command_count changes
  commanded: {set: command_count changes}
  known_direction: direction in (none, forward, reverse)
  sending: first and direction == forward or not first and direction == reverse
  peer_may_decide: direction == none or sending
  may_decide: known_direction and not sending

  asks_change: >
    command == stop and direction != none or command == forward and direction != forward or
    command == reverse and direction != reverse
  proposes_change: >
    proposal == stop and direction != none or proposal == forward and direction != forward or
    proposal == reverse and direction != reverse
  peer_proposes_change: >
    peer_proposal == stop and direction != none or peer_proposal == forward and direction != forward or
    peer_proposal == reverse and direction != reverse
  peer_agrees: >
    proposal == stop and peer_vote == none or proposal == forward and peer_vote == forward or
    proposal == reverse and peer_vote == reverse
  votes_with_peer: >
    peer_proposal == stop and vote == none or peer_proposal == forward and vote == forward or
    peer_proposal == reverse and vote == reverse

  block_safe: block_report == S6
  silence: not neighbour_alive or not peer_in_service
  grace_over: not restart for longer than 2 * supervision
  peer_lost: (grace_over and not peer_in_service) for longer than supervision
  neighbour_lost: (grace_over and not neighbour_alive) for longer than supervision
  must_leave_service: grace_over and block_safe or peer_lost or neighbour_lost
  may_leave_service: block_safe or silence for longer than supervision / 2

  # Where the station had the choice, in_service says which it took.
  out_of_service:
    set: must_leave_service for longer than reaction_time
    may_set: may_leave_service recently
    clear: restart
    confirmed_by: (grace_over and not in_service) for longer than reaction_time
    ruled_out_by: (grace_over and in_service and not may_leave_service) for longer than reaction_time

  healthy: grace_over and not out_of_service and not silence and not block_safe
  ready: healthy and may_decide and line_clear and peer_proposal == nothing and not direction changes

requirements:
  - id: C1
    class: safety
    text: With run at 0 every output but the heartbeat is 0. The step to 1 is a cold start that remembers nothing.
    free: What it makes of counters that are not 0 at a cold start.
    rules:
      - while: not run
        must:
          - not exit_release
          - vote == none
          - proposal == nothing
          - not in_service
          - command_result == ignored
          - alarms == 0
          - command_ack == 0
          - restart_ack == 0
      - {while: not commanded, must: proposal == nothing}

  - id: C2
    class: function
    text: Each counter is acknowledged with its own value, through every wrap, and when it moves by more than one.
    rules:
      - {after: command_count changes, must: command_ack == command_count}
      - {after: restart_count changes, must: restart_ack == restart_count}

  - id: T1
    class: safety
    text: The exit is released only at the sending station, with both stations in service and no proposal standing at either.
    rules:
      - {while: not sending, must: not exit_release}
      - {while: not in_service, must: not exit_release}
      - {while: not peer_in_service, must: not exit_release}
      - {while: proposal != nothing, must: not exit_release}
      - while: peer_proposal in (stop, forward, reverse)
        must: not exit_release

  - id: T2
    class: safety
    text: It proposes, or votes for, another direction only while the line is clear.
    rules:
      - {while: not line_clear and known_direction, must: [vote == direction, not proposes_change]}
      - when: proposal changes and proposes_change
        only_if: line_clear or direction changes

  - id: T3
    class: safety
    text: >
      It votes for the other station's proposal only once the line has stayed clear, without a break, for the
      supervision time since that proposal came. With no proposal standing it votes for the direction that is set.
    free: What it does with a proposal that the other station had no right to make.
    rules:
      - when: vote becomes none
        only_if: >
          direction not in (forward, reverse) or proposal == stop or peer_proposal == stop and not peer_may_decide or
          (peer_proposal == stop and line_clear) for longer than supervision
      - when: vote becomes forward
        only_if: >
          direction not in (none, reverse) or proposal == forward or peer_proposal == forward and not peer_may_decide or
          (peer_proposal == forward and line_clear) for longer than supervision
      - when: vote becomes reverse
        only_if: >
          direction not in (none, forward) or proposal == reverse or peer_proposal == reverse and not peer_may_decide or
          (peer_proposal == reverse and line_clear) for longer than supervision
      - while: known_direction and proposal == nothing and peer_proposal == nothing
        must: vote == direction

  - id: T4
    class: safety
    text: The sending station refuses commands. So does a station that is out of service.
    free: Refused or ignored.
    rules:
      - when: command_ack changes and command_ack == command_count and command_result == accepted and asks_change
        only_if: [not sending or direction changes or garbled, in_service or direction changes or garbled]
      - when: proposal changes and proposes_change
        only_if: [not sending or direction changes, in_service]

  - id: T5
    class: safety
    text: >
      S6 from its block, or a neighbour or peer that is silent for the supervision time, takes it out of service until a
      restart.
    free: Up to twice the supervision time of grace after a restart, with the exit held.
    rules:
      - {while: grace_over and block_safe, must: &out [not in_service, not exit_release]}
      - {while: peer_lost, must: *out}
      - {while: neighbour_lost, must: *out}
      - {while: out_of_service, must: *out}
      - while: block_safe or (not neighbour_alive and not restart) for longer than supervision
        must: not exit_release

  - id: T6
    class: function
    text: >
      A rightful command is accepted and proposed, a rightful proposal gets its vote, and the proposer then votes too. A
      healthy station stays in service, and releases its exit if it is the sending one.
    free: How long a proposal that gets no vote stands. The result of a command for the direction that is set.
    rules:
      - after: command_count changes and asks_change and (ready and proposal == nothing) for longer than reaction_time
        must: [command_ack == command_count, command_result == accepted, proposal == command]
        unless: not ready or command_count changes
      - while: >
          (healthy and line_clear and peer_may_decide and peer_proposes_change and proposal == nothing and
          not peer_proposal changes and not direction changes) for longer than supervision
        must: votes_with_peer
      - while: ready and proposes_change and peer_agrees
        must: vote == peer_vote
      - while: healthy and sending and not proposes_change and peer_proposal == nothing
        must: exit_release
      - {while: grace_over and not out_of_service, must: in_service}

  - id: T7
    class: safety
    text: Of two proposals that cross, the second station withdraws its own.
    rules:
      - {while: not first and peer_may_decide and peer_proposes_change, must: proposal == nothing}
