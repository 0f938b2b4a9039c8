# Synthetic data that uses every key of a network.
format: 1
kind: network
name: Every key
policy: {tax: 5, cap: 900, trade_price: 2}
gases: {methane: 28}
materials: {feed: {}, resin: {}, tar: {surplus: dump}, power: {utility: true, unit: MWh}}
sites:
  coast: {region: east, capacity: 90, build: {cost: 50, co2: 4, years: 2}, expansion: {limit: 90, cost: 1, fixed_cost: 5}}
suppliers: {refinery: {region: east}}
markets: {city: {region: west}}
modes: {rail: {cost: 0.01, co2: 0.0001}}
treatments:
  dump: {method: landfill, cost: 5, carbon: 0.2, decay_rate: 0.05, years: 30, methane_share: 0.4}
  flare: {co2: 1}
lines: {reactor: {site: coast, hours: 200, expansion: {limit: 50, cost: 1, fixed_cost: 5}}}
recipes:
  cheap: {line: reactor, product: resin, rate: 2, inputs: {feed: 1.2, power: 1}, coproducts: {tar: 0.1}, cost: 2, co2: 0.5,
          waste: {flare: 0.1}, fixed_cost: 5, waste_fixed_cost: 5, scale_up_cost: 5, minimum_lot: 5, maximum_lot: 80,
          shares: {resin: 1, tar: 0}, expansion: {limit: 50, cost: 1, fixed_cost: 5}}
  clean: {line: reactor, product: resin, rate: 2, inputs: {feed: 1}, cost: 40}
offers:
  - {supplier: refinery, material: feed, price: 10, co2: {methane: 0.01}, capacity: 500}
  - {supplier: refinery, material: power, price: 4}
demand:
  - {market: city, material: resin, quantity: 60, price: 100}
lanes:
  - {from: refinery, to: coast, mode: rail, distance: 100}
  - {from: coast, to: city, materials: [resin], cost: 1, co2: 0.02, hours: 20, fixed_cost: 5, capacity: 500}
