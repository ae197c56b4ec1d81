# Regional pooling of a network of gauges, with two ungauged sites. The network is synthetic.
input: ../sample_data/synthetic_network.csv
sites: ../sample_data/synthetic_sites.csv
output: ../results/network

# The sites that get results. Without this key, all sites do. Every gauge can still be a donor.
site: [G01, bridge, weir]

# A climate change allowance. It raises the design flood, and not the best estimate or its interval.
allowance: 20%

project: Example crossing
