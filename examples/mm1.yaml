# An M/M/1 queue at load 0.8. In theory a job spends 1,000 ms in the system.
protocol: pdes
kernel: sequential
until: 1000h        # at the latest
mm1: {load: 0.8, service: 200ms}
statistics: {warmup: 100s, batch: 4028, precision: 2%}
