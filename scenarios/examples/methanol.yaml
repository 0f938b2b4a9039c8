# Synthetic data. Two chartered coasters lift certified cargoes, and grey methanol, for terminals in Rotterdam and Hamburg.
# A third ship can be hired, and a tank leased. The tables are the sheets of methanol.xlsx.
format: 1
name: A methanol and HVO importer
start: 2027-04-01
days: 91
books: {period: quarter}
materials:
  grey methanol: {lhv: 19.9}
  biomethanol: {lhv: 19.9}
  e-methanol: {lhv: 19.9}
policy:
  tax: 75
  area: [rotterdam, hamburg, gavle, aabenraa, tjeldbergodden, porvoo]
  covers: {supplies: 0, plants: 0, links: 1, storage: 0}
ports: {table: methanol.xlsx, sheet: ports}
tanks: {table: methanol.xlsx, sheet: tanks}
cargoes: {table: methanol.xlsx, sheet: cargoes}
supplies: {table: methanol.xlsx, sheet: supplies}
markets: {table: methanol.xlsx, sheet: markets}
ships: {table: methanol.xlsx, sheet: ships}
links: {table: methanol.xlsx, sheet: links}
sea_distances: {table: methanol.xlsx, sheet: sea_distances}
