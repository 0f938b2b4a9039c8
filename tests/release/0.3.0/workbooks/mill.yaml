# Synthetic data. Small enough to check by hand.
format: 1
kind: sourcing
name: Grain for a mill
periods: 5
demand: {table: mill.xlsx, sheet: periods, column: demand}
storage: {cost: 2, co2: 0.002}
suppliers: {table: mill.xlsx, sheet: suppliers}
