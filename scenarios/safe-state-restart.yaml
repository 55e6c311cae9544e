# A controller fails its self-test, which takes the whole line to its safe state. The fault goes
# away, but only the operator's restart lets the waiting train leave.
format: 1
name: Safe state and restart
line:
  stations: [West, East]
  direction: forward
  blocks:
    - {count: 4, length: 1500 m}
trains:
  - {id: T1, from: West, depart: 30 s, length: 200 m, max_speed: 40 m/s,
     acceleration: 0.5 m/s2, braking: 0.7 m/s2}
faults:
  - {id: SelfTest, target: B3.controller, mode: self_test_fails, chart: transient, at: 10 s, for: 20 s}
script:
  - {at: 60 s, do: command East stop}   # ignored in the safe state
  - {at: 120 s, do: restart West}
invariants:
  - id: held_until_restart
    always: T1.departed implies time >= 120 s
    description: No train leaves a station while the line is in its safe state
expect:
  hazards: []
  safe_state: true
  alarms: [safe_state, self_test]
  arrived: all
