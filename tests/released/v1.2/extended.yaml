# The records and the history are synthetic.
version: 1
perception:
  - {start_year: 1940, end_year: 1980, lower: 70, exceeded: 1}
model: [design, lp3:ema]
return_period: [10, 100]
