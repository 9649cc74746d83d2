# Nodes that exchange timestamped messages, with no one in charge of time. Put in your own flows, then:
#   takt check FILE    can it hang, and is it repeatable?
#   takt tune FILE     which buffers are worth having?
#   takt run FILE      run it on takt's implementation
protocol: dsaam

buffer: 2               # how many messages each input holds

# The nodes are the names that flows mention. Times are exact: 10ms, 60Hz, 1/60s.
flows:
  # A state flow, the default, is computed from earlier inputs.
  - {name: pose, from: physics, to: [camera, pilot], period: 10ms}
  - {name: command, from: pilot, to: [physics], period: 20ms}
  # An observation waits for the inputs of its own timestamp, so a circuit of them can hang.
  # The start keeps its timestamps apart from those of pose, which makes the pilot's order repeatable.
  - {name: image, from: camera, to: [pilot], period: 40ms, start: 5ms, kind: observation}
  # An event flow has no period:
  # - {name: alarm, from: pilot, to: [logger], kind: event, lookahead: 1ms}
