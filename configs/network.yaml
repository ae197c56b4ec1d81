# Gauges that inform each other, and two sites without a gauge. The network is synthetic.
input: ../sample_data/synthetic_network.csv
sites: ../sample_data/synthetic_sites.csv
output: ../results/network

# Every gauge is a donor, and these get results. Without this key, all do.
site: [G01, bridge, weir]

# A climate uplift that an authority prescribes. It raises the design flood alone.
allowance: 20%

project: Example crossing
