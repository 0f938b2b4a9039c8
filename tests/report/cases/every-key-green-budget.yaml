# Synthetic data that uses every key of a green budget.
format: 1
kind: green-budget
name: Every key
budget: 400
co2_weight: 0.8
facility_congestion_share: 0.4
congestion_scale: 0.002
baseline: budget
fleet: {vehicle_capacity: 25, co2_per_km: 0.0009, zero_co2_investment: 1000, max_budget_share: 0.5}
suppliers: {quarry: {supply: 150}}
facilities:
  north: {capacity: 200, capacity_per_tonne: 1.1, handling_cost: 0.5, co2_per_tonne: 0.03, zero_co2_investment: 800}
customers: {city: {demand: 120}}
lanes:
  - {from: quarry, to: north, distance_km: 200}
  - {from: north, to: city, distance_km: 300}
