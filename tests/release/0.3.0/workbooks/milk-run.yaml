# Small enough to check on paper; it uses most keys once. Synthetic data.
format: 1
name: 'A milk run, a plant with a co-product, trucks and a barge'
start: '2027-03-01'
days: 8
tanks: {table: milk-run.xlsx, sheet: tanks}
supplies: {table: milk-run.xlsx, sheet: supplies}
arrivals: {table: milk-run.xlsx, sheet: arrivals}
ships: {table: milk-run.xlsx, sheet: ships}
sea_distances: {table: milk-run.xlsx, sheet: sea_distances}
plants: {table: milk-run.xlsx, sheet: plants}
fleets: {table: milk-run.xlsx, sheet: fleets}
roads: {table: milk-run.xlsx, sheet: roads}
links: {table: milk-run.xlsx, sheet: links}
markets: {table: milk-run.xlsx, sheet: markets}
