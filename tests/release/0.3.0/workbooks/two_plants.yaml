# Synthetic data. One product, a cheap plant on a dirty grid and a dear plant on a clean one.
format: 1
kind: network
name: Two resin plants
materials: {table: two_plants.xlsx, sheet: materials}
sites: {table: two_plants.xlsx, sheet: sites}
suppliers: {table: two_plants.xlsx, sheet: suppliers}
markets: {table: two_plants.xlsx, sheet: markets}
treatments: {table: two_plants.xlsx, sheet: treatments}
lines: {table: two_plants.xlsx, sheet: lines}
recipes: {table: two_plants.xlsx, sheet: recipes}
offers: {table: two_plants.xlsx, sheet: offers}
demand: {table: two_plants.xlsx, sheet: demand}
lanes: {table: two_plants.xlsx, sheet: lanes}
