# Synthetic data that uses every key of a chain.
format: 1
kind: chain
name: Every key
start: 2027-01-30
days: 4
voyage_allocation: leg
policy: {tax: 5, cap: 900, trade_price: 2, covers: {ships: 0.5}, area: [port], emitted_so_far: 10}
books: {period: quarter}
books_so_far:
  - {day: 2027-01-01, action: open, to: depot, amount: 9, co2: 3, grade: green}
  - {day: 2027-01-20, action: sell, asset: village, amount: 4, ci_limit: 1, benchmark: 1, credit_price: 1}
  - {day: 2027-01-21, action: move, asset: spur, amount: 1, lands: 2027-01-22}
  - {day: 2027-01-22, action: run, asset: works, option: hot}
materials: {fuel: {lhv: 20}}
tanks:
  source: {material: fuel, capacity: 500, initial: 200, initial_ci: 0.2, port_fee: 5, berths: 2,
           book: [{amount: 200, ci: 0.2, grade: green}]}
  depot: {initial: 2, initial_ci: 0.3}
  yard: {initial: 1, initial_ci: 0.3}
  port: {material: fuel, capacity: 500, minimum: 1, initial: 50, initial_ci: 0.5, final: 2, holding_cost: 0.1,
         holding_co2: 0.001, loss: 0.01, position: [51.95, 4.05], closing_value: 3}
  spare: {port: harbour, material: fuel, capacity: 50, fixed_cost: 1, optional: true}
  product: {capacity: 100}
  town: {capacity: 100}
ports:
  harbour: {position: [53.52, 9.95], berths: 1, port_fee: 2, max_cargo: 60}
cargoes:
  purchase: {action: buy, at: harbour, first: 1, last: 2, min: 5, max: 20, price: 8, material: fuel, ci: 0.2,
             missed_cost: 3, late_cost: 1, ships: [tramp], grade: green}
  sale: {action: sell, at: harbour, first: 2, last: 9, max: 10, price: 30, material: fuel, ci_limit: 0.3, excess_cost: 9,
         accepts: [green], uncovered_cost: 2}
supplies:
  well: {tank: source, rate: 50, ci: 0.3, price: 10, unused_cost: 1, bought_so_far: 5, grade: green,
         contract: {per: month, min: 10, max: 200, shortfall_cost: 4, from: 2027-01-01}}
arrivals:
  - {tank: port, day: 1, amount: 20, ci: 0.4, ship: shuttle, grade: green}
  - {tank: town, day: 1, amount: 5, link: pipe, book: [{amount: 5, ci: 0.1, grade: green}]}
  - {tank: yard, day: 1, amount: 2, link: spur, sent: 2027-01-29, sent_co2: 0.01}
ships:
  shuttle:
    {home: source, capacity: 100, available: 2, day_cost: 3, port_days: 0, min_drop: 0.2, routes: [[port]],
     fixed_cost: 1,
     speeds: {slow: {knots: 10, laden_co2: 0.01, ballast_co2: 0.01, laden_cost: 0.1, ballast_cost: 0.1}}}
  tramp:
    {loads_at: [source], drops_at: [port], at: port, capacity: 60, cargo: 10, cargo_ci: 0.1, cargo_day: 1, hold_co2: 0.001,
     carries: [fuel], cargo_material: fuel, cleaning_cost: 1, cargo_grade: green, fee_paid: true, optional: false,
     boil_off: 0.01, closing_value: 2, speeds: {slow: {knots: 10}}}
sea_distances:
  - {from: source, to: port, miles: 200}
  - {from: harbour, to: port, miles: 200}
  - {from: harbour, to: source, miles: 200}
plants:
  works:
    {one_mode_per_day: true, capacity: 40, start_cost: 2, switch_cost: 1, min_run: 2, min_stop: 2, running: hot, since: 3,
     fixed_cost: 1, optional: false,
     modes: {hot: {inputs: {port: 1}, outputs: {product: 0.9}, shares: {product: 1}, min: 1, max: 30, cost: 2, co2: 0.1,
                   feed: port},
             solar: {outputs: {product: 1}, min: 1, max: 2, grade: green}}}
fleets:
  lorries: {base: product, trucks: 2, hours: 10, payload: 10, km_cost: 0.1, km_co2: 0.001}
roads:
  - {from: product, to: town, km: 20, hours: 2}
links:
  pipe: {from: port, to: town, max: 10, days: 1, cost: 1, co2: 0.01, lot: 5, fixed_cost: 1, optional: false}
  spur: {from: depot, to: yard, days: 1}
markets:
  village: {tank: depot, demand: 1, price: 5}
  city: {tank: town, demand: 15, price: 100, ci_limit: 0.6, ci_average: month, shortage_cost: 20, excess_cost: 50,
         accepts: [green], uncovered_cost: 3, sold_so_far: 5, carbon_so_far: 1, credit: {benchmark: 0, price: 10, floor: true},
         contract: {per: horizon, min: 10, max: 100, shortfall_cost: 4, from: 2027-01-01}}
surprises:
  - {day: 3, days: 1, key: supplies.well.ci, value: 0.5}
  - {day: 3, key: markets.city.price, factor: 0.9}
  - {day: 3, ship: shuttle, delay: 1}
  - {day: 3, link: pipe, delay: 1}
uncertainty:
  - {key: supplies.well.ci, sd: 0.3, persistence: 0.5}
  - {key: plants.works.modes.hot.max, outage_rate: 0.2, mean_days: 1}
  - {ship: shuttle, sailing_sd: 0.2}
  - {link: pipe, transit_sd: 0.2}
