# (e.1) asks for a max_delay of 4 + 6 = 10, but 4 + 6 - gcd(4, 6) = 8 is enough.
# It holds, with a largest lag of 8. With 7 it hangs.
protocol: countup
core: {step: 4, max_delay: 8, assets: [{step: 6}]}
