# A four-stage Banyan switch: 16 ports, and 32 LPs. After 2 ms of measuring, the LPs
# are placed on a machine of 8 by 4 processors, and migrate there.
protocol: pdes
until: 200ms
banyan: {stages: 4, load: 0.8, cell: 3us, link: 5us}
statistics: {warmup: 2ms, interval: 5ms}
placement: {topology: hyper-crossbar, shape: [8, 4], after: 2ms}
