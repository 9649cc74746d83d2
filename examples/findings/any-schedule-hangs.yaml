# No step disables another, so every schedule ends in the same deadlock, after
# the same number of steps. Try --engine random with any --seed. It is violated.
protocol: countup
core: {step: 5, max_delay: 10, assets: [{step: 1}, {step: 2}, {step: 7}]}
