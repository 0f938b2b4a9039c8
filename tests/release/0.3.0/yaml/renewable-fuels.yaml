# A hydrotreater makes renewable diesel and aviation fuel from three fats, and earns credits by their CI. Synthetic data.
format: 1
name: Renewable diesel and aviation fuel
start: 2027-02-01
days: 59
materials: {jet: {lhv: 44}, naphtha: {lhv: 45}}
tanks:
  crusher: {capacity: 0}
  fat: {capacity: 4000, initial: 2000, initial_ci: 1.6, final: 2000, holding_cost: 0.2}
  hydrogen: {material: hydrogen, capacity: 0}
  diesel: {material: hvo, capacity: 4000, initial: 1500, initial_ci: 45 g/MJ, final: 1500, holding_cost: 0.3}
  jet: {material: jet, capacity: 2500, initial: 900, initial_ci: 45 g/MJ, final: 900, holding_cost: 0.3}
  naphtha: {material: naphtha, capacity: 600, closing_value: 500}
supplies:
  soy-oil: {tank: crusher, ci: 2.2, price: 1000}
  tallow: {tank: fat, rate: 250, ci: 0.9, price: 1130, contract: {per: month, min: 2000, shortfall_cost: 150}}
  cooking-oil: {tank: fat, rate: 150, ci: 0.5, price: 1290}
  reformer: {tank: hydrogen, ci: 92 g/MJ, price: 1800}
  dairy-biogas: {tank: hydrogen, rate: 4, ci: -250 g/MJ, price: 11000}
links:
  barge: {from: crusher, to: fat, days: 2, lot: 1500, cost: 15, co2: 0.01}
plants:
  hydrotreater:
    one_mode_per_day: true
    start_cost: 60000
    switch_cost: 8000
    min_run: 5
    min_stop: 3
    running: diesel
    modes:
      diesel: {inputs: {fat: 1, hydrogen: 0.035}, outputs: {diesel: 0.82, naphtha: 0.03}, shares: energy, min: 300, max: 600, cost: 90, co2: 0.08}
      jet: {inputs: {fat: 1, hydrogen: 0.042}, outputs: {jet: 0.5, diesel: 0.22, naphtha: 0.1}, shares: energy, min: 300, max: 600, cost: 110, co2: 0.1}
markets:
  road:
    tank: diesel
    demand: 300
    price: 1600
    shortage_cost: 100
    credit: {benchmark: 80 g/MJ, price: 60}
  airline:
    tank: jet
    demand: 100
    price: 2000
    ci_limit: 65 g/MJ
    ci_average: month
    contract: {per: month, min: 2400, shortfall_cost: 300}
  cracker: {tank: naphtha, demand: 30, price: 700}
