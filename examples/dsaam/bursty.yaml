# For "takt tune". The planner is busy for 80 ms once in every 100 ms, and takes no
# readings meanwhile, so the sensor stalls unless they can queue.
protocol: dsaam
flows:
  - {name: readings, from: sensor, to: [planner], period: 10ms, cost: 9ms}
  - {name: plan, from: planner, to: [display], period: 100ms, cost: 80ms}
