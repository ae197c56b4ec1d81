# The record is synthetic.
version: 1
minima: true
duration: 7d
months: 6-10
max_gap: 3d
model: [design:v2, lp3:mom]
return_period: [2, 10]
