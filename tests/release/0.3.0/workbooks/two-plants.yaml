# Synthetic data. Small enough to check by hand.
format: 1
kind: green-budget
name: Two plants
budget: 400
co2_weight: 0.8
fleet: {vehicle_capacity: 25, co2_per_km: 0.0009, zero_co2_investment: 1000, max_budget_share: 0.5}
suppliers: {table: two-plants.xlsx, sheet: suppliers}
facilities: {table: two-plants.xlsx, sheet: facilities}
customers: {table: two-plants.xlsx, sheet: customers}
lanes: {table: two-plants.xlsx, sheet: lanes}
