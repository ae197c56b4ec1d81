# The record is synthetic.
version: 1
duration: [1d, 7d]
model: [design, gev:lmom]
return_period: [10, 100]
