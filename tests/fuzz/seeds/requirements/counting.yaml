format: 1
kind: crossing
replaces_built_in: true
terms:
  trains:
    add: [{when: message_count changes, number: message_train}]
    remove: passage_count
    holds: 2
  shown: [{if: barrier == up, is: released_train}, {is: message_train}]
requirements:
  - id: R1
    class: function
    text: It stays closed.
    free: The rest.
    rules:
      - {when: barrier_up becomes 1, only_if: [not trains > 0, (barrier == down) for longer than red / 2]}
      - {while: message_train in trains and barrier_up recently, must: "road_lights in (red, yellow)"}
