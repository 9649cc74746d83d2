# A physics engine, a camera that observes it, and a controller. The start offsets
# keep every node's inputs apart, so it holds and is repeatable too.
protocol: dsaam
buffer: 2
flows:
  - {name: pose, from: physics, to: [camera, controller], period: 10ms}
  - {name: image, from: camera, to: [controller], period: 40ms, start: 5ms, kind: observation}
  - {name: thrust, from: controller, to: [physics], period: [10ms, 20ms]}
