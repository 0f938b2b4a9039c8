# The worked example of Presser et al.: 25,000 t at CI 0.1 and a voyage of 2,000 t CO2 meet
# 10,000 t at CI 0.5. The tank then holds 9,500 t CO2 in 35,000 t: CI 0.271429.
format: 1
name: One cargo into one tank
days: 5
tanks: {table: blend.xlsx, sheet: tanks}
ships: {table: blend.xlsx, sheet: ships}
sea_distances: {table: blend.xlsx, sheet: sea_distances}
markets: {table: blend.xlsx, sheet: markets}
