# Synthetic data. Five suppliers, five facilities and five customers, with every lane between them.
format: 1
kind: green-budget
name: A green budget for five plants
budget: 1000
co2_weight: 0.5
fleet: {vehicle_capacity: 100, co2_per_km: 0.00867, zero_co2_investment: 1000, max_budget_share: 0.5}
suppliers: {table: five-plants.xlsx, sheet: suppliers}
facilities: {table: five-plants.xlsx, sheet: facilities}
customers: {table: five-plants.xlsx, sheet: customers}
lanes: {table: five-plants.xlsx, sheet: lanes}
