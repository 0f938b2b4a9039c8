# Synthetic data. Five suppliers, five facilities and five customers, with every lane between them.
format: 1
kind: green-budget
name: A green budget for five plants
budget: 1000
co2_weight: 0.5
fleet: {vehicle_capacity: 100, co2_per_km: 0.00867, zero_co2_investment: 1000, max_budget_share: 0.5}
suppliers:
  s1: {supply: 70}
  s2: {supply: 92}
  s3: {supply: 89}
  s4: {supply: 63}
  s5: {supply: 78}
facilities:
  f1: {capacity: 237, handling_cost: 0.001, co2_per_tonne: 0.0167, zero_co2_investment: 1000}
  f2: {capacity: 197, handling_cost: 0.001, co2_per_tonne: 0.0167, zero_co2_investment: 1000}
  f3: {capacity: 180, handling_cost: 0.001, co2_per_tonne: 0.0167, zero_co2_investment: 1000}
  f4: {capacity: 200, handling_cost: 0.001, co2_per_tonne: 0.0167, zero_co2_investment: 1000}
  f5: {capacity: 194, handling_cost: 0.001, co2_per_tonne: 0.0167, zero_co2_investment: 1000}
customers:
  c1: {demand: 57}
  c2: {demand: 88}
  c3: {demand: 52}
  c4: {demand: 71}
  c5: {demand: 61}
lanes: {table: five-plants-lanes.csv}
