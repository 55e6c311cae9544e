format: 1
kind: block
terms:
  door: {set: cabinet_closed becomes 0, clear: restart}
requirements:
  - id: Door
    class: safety
    text: An opened cabinet holds the signal at stop until a restart.
    rules:
      - {while: door, must: [not forward_permits, alarms.cabinet_open], within: 2 s}
      - {after: detector becomes OUT, must: facing != S1, unless: door, within: 2 * supervision}
