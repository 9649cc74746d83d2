# Assets that catch up with their core need only step <= max_delay, whatever their
# own steps. It holds. With "advance: fixed" it hangs.
protocol: countup
advance: catch-up
core: {step: 4, max_delay: 5, assets: [{step: 6}, {step: 7}]}
