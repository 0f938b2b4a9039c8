# A hydrotreater makes renewable diesel and aviation fuel from three fats, and earns credits by their CI. Synthetic data.
format: 1
name: Renewable diesel and aviation fuel
start: '2027-02-01'
days: 59
materials: {table: renewable-fuels.xlsx, sheet: materials}
tanks: {table: renewable-fuels.xlsx, sheet: tanks}
supplies: {table: renewable-fuels.xlsx, sheet: supplies}
links: {table: renewable-fuels.xlsx, sheet: links}
plants: {table: renewable-fuels.xlsx, sheet: plants}
markets: {table: renewable-fuels.xlsx, sheet: markets}
