# The controller asks for 250 Hz, but runs only at a physics step, so its torque is older than allowed.
protocol: dsaam
flows:
  - {name: pose, from: physics, to: controller, period: 1.25ms}
  - {name: torque, from: controller, to: physics, period: 250Hz, polled_every: 1.25ms, max_age: 4ms}
