# A trader buys green, blue and grey ammonia, and blends it on the way to three terminals. Synthetic data.
format: 1
name: An ammonia trader with three tramps
start: '2027-01-01'
days: 59
policy: {tax: 80, area: [rotterdam, brunsbuettel, huelva], covers: {supplies: 0}}
tanks: {table: tramp-trader.xlsx, sheet: tanks}
supplies: {table: tramp-trader.xlsx, sheet: supplies}
ships: {table: tramp-trader.xlsx, sheet: ships}
sea_distances: {table: tramp-trader.xlsx, sheet: sea_distances}
markets: {table: tramp-trader.xlsx, sheet: markets}
