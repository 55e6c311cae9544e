format: 1
devices:
- {name: a, controls: B1, tcp: "127.0.0.1:502", requirements: [own.yaml], waive: {R1: Later}, timer_tolerance: 2 %}
