# Lags are multiples of gcd(4, 6) = 2, so the largest is 10 and not 11. It holds.
protocol: countup
core: {step: 4, max_delay: 11, assets: [{step: 6}]}
