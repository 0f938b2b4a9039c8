# Synthetic data that uses every key of a sourcing scenario.
format: 1
kind: sourcing
name: Every key
periods: 3
demand: [40, 0, 30]
repeating: true
storage: {cost: 2, co2: 0.002}
product: {decay: [0.01, 0.05], shelf_life: 2}
policy: {tax: 5, cap: 900, trade_price: 2}
suppliers:
  near: {unit_cost: 50}
  far: {mode: rail, unit_cost: 30, unit_co2: 0.04, order_cost: 60, order_co2: 0.2, container_size: 25, container_cost: 10,
        container_co2: 0.1, lead_time: 1, refrigerated: true}
